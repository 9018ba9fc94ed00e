"""Refuse data that hold no series of two life tables, or lack a year that the settings name."""

import pandas as pd

from mortflow.errors import MortflowError
from mortflow.lifetables.building import build, describe_left_out
from mortflow.studies.study import Study
from mortflow.studies.trends.series import each_series, mixture_rates
from mortflow.studies.trends.settings import Settings
from mortflow.tables.dataset import table_by_age
from mortflow.tables.schedules import SERIES, label, time_of
from mortflow.wording import listing


def check(study: Study[Settings]) -> None:
    table = table_by_age(study.datasets["dataset"], study.place)
    _require_two_times(table, study.place)
    _require_two_life_tables(table, study.place)
    time, named = time_of(table), study.settings.shock_years or []
    if unknown := sorted(set(named) - set(table[time])):
        raise MortflowError(
            f"`shock_years` names {listing(unknown)}, but the data have no such {time}.",
            place=study.place,
            remedy=f"The {time}s are {listing(sorted(set(table[time])))}.",
        )
    if study.settings.groups and study.settings.reference_year is not None:
        _require_reference(study, table, study.settings.reference_year)


def _require_two_times(table: pd.DataFrame, place: str) -> None:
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


def _require_two_life_tables(table: pd.DataFrame, place: str) -> None:
    try:
        built = build(table)
    except MortflowError as error:
        raise MortflowError(error.cause, place=place, remedy=error.remedy) from None
    if built.methods.groupby(SERIES).size().max() < 2:
        raise MortflowError(
            "a trend needs two life tables of one population and sex, but "
            + describe_left_out(built.left_out),
            place=place,
            remedy="Give every age a rate, merge it with a neighbour, or select other ages.",
        )


def _require_reference(study: Study[Settings], table: pd.DataFrame, reference: int) -> None:
    time = time_of(table)
    for key, rows in each_series(table):
        times = mixture_rates(rows, study.settings.ages).index
        if len(times) and reference not in times:
            raise MortflowError(
                f"`reference_year` is {reference}, but there are no rates for "
                f"{label(key | {time: reference})}.",
                place=study.place,
                remedy=f"The {time}s run from {times[0]} to {times[-1]}.",
            )
