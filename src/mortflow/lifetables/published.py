"""What a table's own ax, Lx, Tx and ex say about the years lived, and where ours differ."""

import numpy as np

from mortflow.arrays import Array, filled
from mortflow.lifetables.columns import ratio
from mortflow.tables.by_schedule import (
    at_first,
    at_next_age,
    at_rows,
    from_each_age_on,
    greatest,
    lasts,
    matching_rows,
)
from mortflow.tables.rows import Rows

_SHORTEST_REMAINDER = 0.4
"""A table whose last e leaves its survivors less than this was simply cut off there."""

# A printed e may be rounded to one decimal, and in old age it follows the publisher's closure.
_OLD_AGE, _TOLERANCE, _TOLERANCE_IN_OLD_AGE = 80, 0.06, 0.25
_FEW_SURVIVORS = 1e-3


def published_ax(table: Rows, qx: Array) -> Array:
    """The table's own a in closed intervals, or else the a that its L or its m implies.

    In single years after infancy an implied a is mostly rounding error, so none is given.
    """
    width, lx = table.numbers("width"), table.numbers("lx")
    width = np.where(np.isfinite(width), width, np.nan)
    next_lx, ones = at_next_age(lx, table.schedule), np.ones_like(lx)
    wide = width > 1
    by_years = ratio(_years_lived(table) - width * next_lx, lx - next_lx)
    by_rate = width + ratio(ones, table.numbers("mx")) - ratio(width, qx)
    ax = np.full(len(table), np.nan)
    for offer in (
        _ax_in_years(table),
        np.where(wide | (table.numbers("age") == 0), by_years, np.nan),
        np.where(wide, by_rate, np.nan),
    ):
        ax = np.where(np.isnan(ax) & (offer > 0) & (offer < width), offer, ax)
    return ax


def open_rate(table: Rows) -> Array:
    """The death rate of an open group, from the first column that implies one."""
    lx = table.numbers("lx")
    mx = ratio(table.numbers("deaths"), table.numbers("exposure"))
    for other in (
        table.numbers("mx"),
        ratio(np.ones_like(lx), table.numbers("ex")),
        ratio(lx, table.numbers("Tx")),
        ratio(lx, table.numbers("Lx")),
        ratio(np.ones_like(lx), _ax_in_years(table)),
    ):
        mx = filled(mx, other)
    return mx


def rate_beyond(rates: Rows) -> Array:
    """For those who outlive each closed interval, the rate that its `published_ex` implies."""
    width, qx, ax, ex = (rates.numbers(name) for name in ("width", "qx", "ax", "published_ex"))
    remainder = ratio(ex - ax * qx, 1 - qx) - width
    return 1 / np.where(remainder >= _SHORTEST_REMAINDER, remainder, np.nan)


def published_ex(table: Rows) -> Array:
    """The table's own e, as given or from its T or L; NaN where it has none."""
    if not any(name in table for name in ("ex", "Tx", "Lx")):
        return table.numbers("ex")
    schedule, lx = table.schedule, table.numbers("lx")
    lx = np.where(lx >= _FEW_SURVIVORS * greatest(lx, schedule)[schedule], lx, np.nan)
    is_open = np.isinf(table.numbers("width"))[lasts(schedule)][schedule]
    summed = np.where(is_open, from_each_age_on(table.numbers("Lx"), schedule), np.nan)
    ex = table.numbers("ex")
    for to_live in (table.numbers("Tx"), summed):
        ex = filled(ex, ratio(to_live, lx))
    return ex


def differences(given: Rows, full: Rows) -> dict[str, Array]:
    """By schedule, the first age at which the e of two sorted tables disagree, and both values."""
    schedule, age, theirs = given.schedule, given.numbers("age"), published_ex(given)
    same = matching_rows(full.schedule, full["age"], schedule, age)
    ours, lx = at_rows(full["ex"], same), at_rows(full["lx"], same)
    telling = lx >= _FEW_SURVIVORS * greatest(lx, schedule)[schedule]
    tolerance = np.where(age < _OLD_AGE, _TOLERANCE, _TOLERANCE_IN_OLD_AGE)
    first = at_first(telling & (np.abs(ours - theirs) > tolerance), schedule)
    columns = {"differs_at_age": age, "published_ex": theirs, "our_ex": ours}
    return {name: at_rows(values, first) for name, values in columns.items()}


def _years_lived(table: Rows) -> Array:
    lived, to_live = table.numbers("Lx"), table.numbers("Tx")
    return np.where(np.isnan(lived), to_live - at_next_age(to_live, table.schedule), lived)


def _ax_in_years(table: Rows) -> Array:
    """Chiang's a is a share of the interval, which wide adult groups give away."""
    age, width, ax = (table.numbers(name) for name in ("age", "width", "ax"))
    if "ax" not in table:
        return ax
    adult = np.isfinite(width) & (width >= 4) & (age >= 15) & (age < 70)
    largest = greatest(np.where(adult, ax, np.nan), table.schedule)[table.schedule]
    return np.where(largest < 1, ax * np.where(np.isfinite(width), width, np.nan), ax)
