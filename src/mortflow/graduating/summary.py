"""One row for each graduated schedule: its data, its smoothing, and the values that are quoted."""

import numpy as np
import pandas as pd

from mortflow.graduating.by_age import frame
from mortflow.graduating.graduation import Graduation
from mortflow.graduating.likelihood import deviances
from mortflow.lifetables.columns import ratio
from mortflow.tables.schedules import keys_of

PENSION_AGE = 65
_VALUES = ("ex", "ex_lower", "ex_upper", "annuity_due", "annuity_lower", "annuity_upper")


def fits(found: Graduation, rates: pd.DataFrame, life_tables: pd.DataFrame) -> pd.DataFrame:
    """`rates` and `life_tables` are the graduation's own, in single years."""
    given, fit = found.experience, found.fit
    used = given.used
    deaths, exposure = (np.where(used, each, 0) for each in (given.deaths, given.exposure))
    is_open = used & np.isinf(given.width)
    ends = np.where(is_open, given.age, given.age + given.width - 1)
    first = given.age[0]
    columns = {
        "first_age": np.fmin.reduce(np.where(used, given.age, np.nan), axis=1),
        "last_age": np.fmax.reduce(np.where(used, ends, np.nan), axis=1),
        "open_group": is_open.any(axis=1),
        "deaths": deaths.sum(axis=1),
        "expected": (found.expected * used).sum(axis=1),
        "exposure": exposure.sum(axis=1),
        "cells": used.sum(axis=1),
        "grouped": given.abridged,
        "years": len(given.keys),
        "splines": found.splines,
        "smoothing": fit.penalties[0],
        "smoothing_time": fit.penalties[1] or np.nan,
        "at_limit": fit.at_limit,
        "degrees_of_freedom": found.leverage.sum(axis=1),
        "deviance": deviances(deaths, found.expected * used).sum(axis=1),
        "dispersion": fit.dispersion,
        "standard_ratio": _standard_ratio(found),
        "closed": found.closed,
        "closure_age": np.where(found.closed, found.join, np.nan),
        "quoted_age": 0.0 if first == 0 else max(first, min(PENSION_AGE, rates["age"].max())),
    }
    yearly = {name: np.reshape(values, (-1, 1)) for name, values in columns.items()}
    table = frame(found, yearly, np.ones((len(deaths), 1), bool))
    return table.merge(_quoted(rates, life_tables, table["quoted_age"].iloc[0]), how="left")


def _standard_ratio(found: Graduation) -> np.ndarray | float:
    if found.log_standard is None:
        return np.nan
    given = found.experience
    due = (given.total(found.exposure * np.exp(found.log_standard)) * given.used).sum(axis=1)
    actual = np.where(given.used, given.deaths, 0).sum(axis=1)
    return ratio(actual, due)


def _quoted(rates: pd.DataFrame, life_tables: pd.DataFrame, age: float) -> pd.DataFrame:
    """The values at one age, and the share of its survivors who die at ages beyond the data."""
    keys = keys_of(rates)
    later = life_tables[life_tables["age"] >= age].merge(rates[[*keys, "age", "rests_on"]])
    beyond = later["dx"].where(later["rests_on"].isin(["extrapolation", "law"]), 0)
    share = beyond.groupby([later[key] for key in keys]).transform("sum") / later["lx"]
    at_age = later.assign(extrapolated_share=share)[later["age"] == age]
    return at_age[[*keys, *(name for name in _VALUES if name in later), "extrapolated_share"]]
