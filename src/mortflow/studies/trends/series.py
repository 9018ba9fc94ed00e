"""Series: the schedules of one population and sex, in order of year or cohort."""

from collections.abc import Iterator

import pandas as pd

from mortflow.errors import MortflowError
from mortflow.tables.dataset import Dataset, table_by_age
from mortflow.tables.schedules import SERIES, Key, time_of

METHOD_TITLES = {"brass": "Brass", "lee_carter": "Lee-Carter", "no_change": "No change"}


def each_series(table: pd.DataFrame) -> Iterator[tuple[Key, pd.DataFrame]]:
    for values, rows in table.groupby(SERIES, sort=True):
        yield dict(zip(SERIES, values, strict=True)), rows


def require_time(dataset: Dataset, place: str) -> pd.DataFrame:
    """The data set's table, if some population in it is seen at two times or more."""
    table = table_by_age(dataset, place)
    time = time_of(table)
    if time not in table:
        raise MortflowError(
            "a trend needs rates by age and year, but the data have no year or cohort.",
            place=place,
            remedy='Give a table with a "year" column, or a sheet with age down and years across.',
        )
    if table.groupby(SERIES)[time].nunique().max() < 2:
        raise MortflowError(
            f"a trend needs two {time}s or more of one population and sex, but each has one.",
            place=place,
            remedy=f"Select more {time}s, or give tables that belong together one population name.",
        )
    return table
