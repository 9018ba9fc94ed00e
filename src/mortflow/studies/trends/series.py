"""Series: the schedules of one population and sex, in order of year or cohort."""

from collections.abc import Iterator

import pandas as pd

from mortflow.config.fields import Bounds
from mortflow.fitting.mixture_tables import SPARE_AGES, rates_to_fit
from mortflow.lifetables.regrouping import abridge
from mortflow.tables.schedules import SERIES, Key, time_of

_TOP_AGE = 100


def each_series(table: pd.DataFrame) -> Iterator[tuple[Key, pd.DataFrame]]:
    for values, rows in table.groupby(SERIES, sort=True):
        yield dict(zip(SERIES, values, strict=True)), rows


def on_one_grid(tables: pd.DataFrame) -> pd.DataFrame:
    """One series' life tables at the ages that they all have, open from 100 at the latest."""
    present = tables["age"].value_counts()
    everywhere = present == tables[time_of(tables)].nunique()
    common = present.index[everywhere & (present.index <= _TOP_AGE)]
    if common.empty:
        return tables[:0]
    return abridge(tables[tables["age"] >= common.min()], list(common))


def mixture_rates(data: pd.DataFrame, ages: Bounds) -> pd.DataFrame:
    """A series' death rates, by (age, width), at the times that have enough for a mixture."""
    rates = rates_to_fit(data, ages)
    mx = rates.pivot(index=time_of(rates), columns=["age", "width"], values="mx").sort_index(axis=1)
    return mx[(mx > 0).sum(axis=1) >= 2 + SPARE_AGES]
