"""The first step of a life table: m, q and a of each interval, from whatever the table holds."""

from typing import Literal, get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mortflow.arrays import Array, Mask, filled
from mortflow.errors import MortflowError
from mortflow.lifetables import conversions, published
from mortflow.lifetables.columns import column, ratio, schedule_numbers
from mortflow.lifetables.infants import InfantRule, a0_from_probability, a0_from_rate
from mortflow.lifetables.wide_groups import Groups, rising_hazard_ax
from mortflow.tables.by_schedule import (
    at_next_age,
)
from mortflow.tables.checks import COUNTS
from mortflow.tables.rows import Rows
from mortflow.tables.schedules import KEYS

__all__ = ["BASES", "Basis", "column", "interval_rates", "ratio", "schedule_numbers"]

Basis = Literal["alive", "exposure", "qx", "mx", "lx"]
"""What a table is built from, in order of preference. The first two go with `deaths`."""

BASES: tuple[Basis, ...] = get_args(Basis)


def interval_rates(
    table: pd.DataFrame, basis: Basis | None = None, infant: InfantRule | None = None
) -> pd.DataFrame:
    """Keys, age, width, counts, mx, qx, ax and `basis`, row for row; NaN where data say nothing.

    Nothing is dropped, filled in or closed, so these are the rates to fit a law to. Unless `basis`
    is given, each schedule uses the one that covers most of its ages, and a published a is kept.
    """
    return rates_of(Rows.of(table), basis, infant).frame().set_axis(table.index)


def rates_of(table: Rows, basis: Basis | None = None, infant: InfantRule | None = None) -> Rows:
    """`interval_rates`, on arrays."""
    age, width = table.numbers("age"), table.numbers("width")
    closed = np.isfinite(width)
    chosen, values = _choose_basis(table, basis, closed)
    is_rate = (chosen == "exposure") | (chosen == "mx")
    n = np.where(closed, width, 1.0)
    qx = np.where(is_rate, np.nan, values)

    given = np.full(len(table), np.nan) if basis else published.published_ax(table, qx)
    infants = (age == 0) & (width == 1) & (np.isnan(given) | (infant is not None))
    for a0, rows in ((a0_from_rate, infants & is_rate), (a0_from_probability, infants & ~is_rate)):
        if rows.any():
            sex = np.asarray(table["sex"][rows], dtype=str)
            given[rows] = a0(values[rows], sex, "andreev_kingkade" if infant is None else infant)
    mx, qx, ax = _converted(values, is_rate, n, given)
    if (wide := (n > 1) & np.isnan(given)).any():
        groups = Groups(table.schedule, age, width, table.numbers("deaths"))
        rising = rising_hazard_ax(groups, mx, qx, is_rate, wide)
        mx, qx, ax = _converted(values, is_rate, n, filled(given, rising))
    if not closed.all():
        own_rate = np.where(is_rate, values, np.nan)
        mx = np.where(closed, mx, filled(own_rate, published.open_rate(table)))
    return table.only([*KEYS, "age", "width", *COUNTS]).assign(
        mx=mx,
        qx=np.where(closed, qx, 1.0),
        ax=np.where(closed, np.where(np.isnan(mx), np.nan, ax), ratio(np.ones_like(mx), mx)),
        basis=chosen,
    )


def _converted(
    values: Array, is_rate: Mask, width: Array, given: Array
) -> tuple[Array, Array, Array]:
    """m, q and a from rates or probabilities, and the a of those intervals that have one."""
    mx, qx = np.where(is_rate, values, np.nan), np.where(is_rate, np.nan, values)
    ax = np.where(
        is_rate,
        conversions.ax_from_rate(mx, width, given),
        np.where(np.isnan(given), conversions.ax_from_probability(qx, width), given),
    )
    qx = np.where(is_rate, np.minimum(conversions.probability(mx, ax, width), 1), qx)
    return np.where(is_rate, mx, conversions.rate(qx, ax, width)), qx, ax


def _choose_basis(table: Rows, basis: Basis | None, closed: Mask) -> tuple[NDArray[np.str_], Array]:
    """Each row's basis, and the rate or probability that it gives."""
    schedule, deaths, lx = table.schedule, table.numbers("deaths"), table.numbers("lx")
    next_lx = at_next_age(lx, schedule)
    candidates = np.array(
        [
            ratio(deaths, table.numbers("alive")),
            ratio(deaths, table.numbers("exposure")),
            table.numbers("qx"),
            table.numbers("mx"),
            np.clip(ratio(lx - next_lx, lx), 0, 1),
        ]
    )
    if basis is None:
        telling = closed | (np.bincount(schedule)[schedule] == 1)
        known = [np.bincount(schedule, np.isfinite(values) & telling) for values in candidates]
        choice = np.argmax(known, axis=0)[schedule]
    elif basis in table:
        choice = np.full(len(table), BASES.index(basis))
    else:
        raise MortflowError(
            f'the life table was to be built from "{basis}", but the data have no such column.',
            remedy=f"They have: {', '.join(name for name in BASES if name in table)}.",
        )
    return np.array(BASES)[choice], candidates[choice, np.arange(len(table))]
