"""The first step of a life table: m, q and a of each interval, from whatever the table holds."""

from typing import Literal, get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mortflow.arrays import Array, Indices, Mask
from mortflow.errors import MortflowError
from mortflow.lifetables import conversions, published
from mortflow.lifetables.columns import at_next_age, column, ratio, schedule_numbers
from mortflow.lifetables.infants import InfantRule, a0_from_probability, a0_from_rate
from mortflow.lifetables.wide_groups import Groups, rising_hazard_ax
from mortflow.tables.checks import COUNTS
from mortflow.tables.schedules import keys_of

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
    age, width, schedule = column(table, "age"), column(table, "width"), schedule_numbers(table)
    closed = np.isfinite(width)
    chosen, values = _choose_basis(table, basis, closed, schedule)
    is_rate = np.isin(chosen, ("exposure", "mx"))
    n = np.where(closed, width, 1.0)
    mx, qx = np.where(is_rate, values, np.nan), np.where(is_rate, np.nan, values)

    given = np.full(len(table), np.nan) if basis else published.published_ax(table, qx, schedule)
    infants = (age == 0) & (width == 1) & (np.isnan(given) | (infant is not None))
    sex = table["sex"][infants].to_numpy(dtype=str)
    rule = "andreev_kingkade" if infant is None else infant
    given[infants] = np.where(
        is_rate[infants],
        a0_from_rate(mx[infants], sex, rule),
        a0_from_probability(qx[infants], sex, rule),
    )
    first_mx, first_qx, _ = _converted(values, is_rate, n, given)
    groups = Groups(schedule, age, width, column(table, "deaths"))
    rising = rising_hazard_ax(groups, first_mx, first_qx, is_rate, (n > 1) & np.isnan(given))
    mx, qx, ax = _converted(values, is_rate, n, np.where(np.isnan(given), rising, given))
    own_rate = np.where(is_rate, values, np.nan)
    open_rate = np.where(np.isnan(own_rate), published.open_rate(table, schedule), own_rate)
    mx = np.where(closed, mx, open_rate)
    kept = [*keys_of(table), "age", "width", *(name for name in COUNTS if name in table)]
    return table[kept].assign(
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


def _choose_basis(
    table: pd.DataFrame, basis: Basis | None, closed: Mask, schedule: Indices
) -> tuple[NDArray[np.str_], Array]:
    """Each row's basis, and the rate or probability that it gives."""
    deaths, lx = column(table, "deaths"), column(table, "lx")
    next_lx = at_next_age(lx, schedule)
    candidates = np.stack(
        [
            ratio(deaths, column(table, "alive")),
            ratio(deaths, column(table, "exposure")),
            column(table, "qx"),
            column(table, "mx"),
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
