"""What a table's own ax, Lx, Tx and ex say about the years lived, and where ours differ."""

import numpy as np
import pandas as pd

from mortflow.arrays import Array, Indices
from mortflow.lifetables.columns import (
    at_next_age,
    column,
    from_each_age_on,
    ratio,
    schedule_numbers,
)
from mortflow.tables.schedules import keys_of

_SHORTEST_REMAINDER = 0.4
"""A table whose last e leaves its survivors less than this was simply cut off there."""

# A printed e may be rounded to one decimal, and in old age it follows the publisher's closure.
_OLD_AGE, _TOLERANCE, _TOLERANCE_IN_OLD_AGE = 80, 0.06, 0.25
_FEW_SURVIVORS = 1e-3


def published_ax(table: pd.DataFrame, qx: Array, schedule: Indices) -> Array:
    """The table's own a in closed intervals, or else the a that its L or its m implies.

    In single years after infancy an implied a is mostly rounding error, so none is given.
    """
    width, lx = column(table, "width"), column(table, "lx")
    width = np.where(np.isfinite(width), width, np.nan)
    next_lx, ones = at_next_age(lx, schedule), np.ones_like(lx)
    wide = width > 1
    by_years = ratio(_years_lived(table, schedule) - width * next_lx, lx - next_lx)
    by_rate = width + ratio(ones, column(table, "mx")) - ratio(width, qx)
    ax = np.full(len(table), np.nan)
    for offer in (
        _ax_in_years(table, schedule),
        np.where(wide | (column(table, "age") == 0), by_years, np.nan),
        np.where(wide, by_rate, np.nan),
    ):
        ax = np.where(np.isnan(ax) & (offer > 0) & (offer < width), offer, ax)
    return ax


def open_rate(table: pd.DataFrame, schedule: Indices) -> Array:
    """The death rate of an open group, from the first column that implies one."""
    lx = column(table, "lx")
    mx = ratio(column(table, "deaths"), column(table, "exposure"))
    for other in (
        column(table, "mx"),
        ratio(np.ones_like(lx), column(table, "ex")),
        ratio(lx, column(table, "Tx")),
        ratio(lx, column(table, "Lx")),
        ratio(np.ones_like(lx), _ax_in_years(table, schedule)),
    ):
        mx = np.where(np.isnan(mx), other, mx)
    return mx


def rate_beyond(rates: pd.DataFrame) -> Array:
    """For those who outlive each closed interval, the rate that its `published_ex` implies."""
    width, qx, ax, ex = (column(rates, name) for name in ("width", "qx", "ax", "published_ex"))
    remainder = ratio(ex - ax * qx, 1 - qx) - width
    return 1 / np.where(remainder >= _SHORTEST_REMAINDER, remainder, np.nan)


def published_ex(table: pd.DataFrame) -> Array:
    """The table's own e, as given or from its T or L; NaN where it has none."""
    schedule, lx = schedule_numbers(table), column(table, "lx")
    radix = pd.Series(lx).groupby(schedule).transform("max").to_numpy()
    lx = np.where(lx >= _FEW_SURVIVORS * radix, lx, np.nan)
    is_open = pd.Series(np.isinf(column(table, "width"))).groupby(schedule).transform("any")
    summed = np.where(is_open, from_each_age_on(column(table, "Lx"), schedule), np.nan)
    ex = column(table, "ex")
    for to_live in (column(table, "Tx"), summed):
        ex = np.where(np.isnan(ex), ratio(to_live, lx), ex)
    return ex


def differences(given: pd.DataFrame, full: pd.DataFrame) -> pd.DataFrame:
    """Keys, `differs_at_age`, `published_ex` and `our_ex`, at the first age where they disagree."""
    keys = keys_of(full)
    given = given.sort_values([*keys, "age"], ignore_index=True)
    both = given[[*keys, "age"]].assign(published_ex=published_ex(given))
    both = both.merge(full[[*keys, "age", "ex", "lx"]])
    telling = both["lx"] >= _FEW_SURVIVORS * both.groupby(keys)["lx"].transform("max")
    tolerance = np.where(both["age"] < _OLD_AGE, _TOLERANCE, _TOLERANCE_IN_OLD_AGE)
    apart = both[telling & ((both["ex"] - both["published_ex"]).abs() > tolerance)]
    apart = apart.drop_duplicates(keys).drop(columns="lx")
    return apart.rename(columns={"age": "differs_at_age", "ex": "our_ex"})


def _years_lived(table: pd.DataFrame, schedule: Indices) -> Array:
    lived, to_live = column(table, "Lx"), column(table, "Tx")
    return np.where(np.isnan(lived), to_live - at_next_age(to_live, schedule), lived)


def _ax_in_years(table: pd.DataFrame, schedule: Indices) -> Array:
    """Chiang's a is a share of the interval, which wide adult groups give away."""
    age, width, ax = (column(table, name) for name in ("age", "width", "ax"))
    adult = np.isfinite(width) & (width >= 4) & (age >= 15) & (age < 70)
    largest = pd.Series(np.where(adult, ax, np.nan)).groupby(schedule).transform("max").to_numpy()
    return np.where(largest < 1, ax * np.where(np.isfinite(width), width, np.nan), ax)
