"""The first step of a life table: m, q and a of each interval, from whatever the table holds."""

from typing import Literal, get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mortflow.arrays import Array, Indices, Mask
from mortflow.errors import MortflowError
from mortflow.lifetables import conversions
from mortflow.lifetables.infants import InfantRule, a0_from_probability, a0_from_rate
from mortflow.tables.checks import COUNTS
from mortflow.tables.schedules import keys_of

Basis = Literal["alive", "exposure", "qx", "mx", "lx"]
"""What a table is built from, in order of preference. The first two go with `deaths`."""

BASES: tuple[Basis, ...] = get_args(Basis)


def column(table: pd.DataFrame, name: str) -> Array:
    """A copy of a column's values; all NaN if the table lacks it."""
    if name not in table:
        return np.full(len(table), np.nan)
    return table[name].to_numpy(dtype=float, copy=True)


def ratio(above: Array, below: Array) -> Array:
    """above / below, and NaN where there is nothing to divide by."""
    result = np.full(np.shape(above), np.nan)
    np.divide(above, below, out=result, where=below > 0)
    return result


def schedule_numbers(table: pd.DataFrame) -> Indices:
    """For each row, the number of its schedule in the order of the keys."""
    return np.asarray(table.groupby(keys_of(table), sort=True).ngroup(), dtype=np.intp)


def interval_rates(
    table: pd.DataFrame, basis: Basis | None = None, infant: InfantRule | None = None
) -> pd.DataFrame:
    """Keys, age, width, counts, mx, qx, ax and `basis`, row for row; NaN where data say nothing.

    Nothing is dropped, filled in or closed, so these are the rates to fit a law to. Unless `basis`
    is given, each schedule uses the one that covers most of its ages, and a published `ax` is kept.
    """
    width = column(table, "width")
    closed = np.isfinite(width)
    chosen, values = _choose_basis(table, basis, closed)
    is_rate = np.isin(chosen, ("exposure", "mx"))
    n = np.where(closed, width, 1.0)
    mx, qx = np.where(is_rate, values, np.nan), np.where(is_rate, np.nan, values)

    given = _published_ax(table, qx, n) if basis is None else np.full(len(table), np.nan)
    infants = (column(table, "age") == 0) & (width == 1) & (np.isnan(given) | (infant is not None))
    sex = table["sex"][infants].to_numpy(dtype=str)
    rule = "andreev_kingkade" if infant is None else infant
    given[infants] = np.where(
        is_rate[infants],
        a0_from_rate(mx[infants], sex, rule),
        a0_from_probability(qx[infants], sex, rule),
    )
    ax = np.where(
        is_rate,
        conversions.ax_from_rate(mx, n, given),
        np.where(np.isnan(given), conversions.ax_from_probability(qx, n), given),
    )
    qx = np.where(is_rate, np.minimum(conversions.probability(mx, ax, n), 1), qx)
    mx = np.where(is_rate, mx, conversions.rate(qx, ax, n))
    mx = np.where(closed, mx, np.where(is_rate, values, _open_rate(table)))
    kept = [*keys_of(table), "age", "width", *(name for name in COUNTS if name in table)]
    return table[kept].assign(
        mx=mx,
        qx=np.where(closed, qx, 1.0),
        ax=np.where(closed, np.where(np.isnan(mx), np.nan, ax), ratio(np.ones_like(mx), mx)),
        basis=chosen,
    )


def _choose_basis(
    table: pd.DataFrame, basis: Basis | None, closed: Mask
) -> tuple[NDArray[np.str_], Array]:
    """Each row's basis, and the rate or probability that it gives."""
    schedule = schedule_numbers(table)
    deaths, lx = column(table, "deaths"), column(table, "lx")
    next_lx = np.where(np.diff(schedule, append=-1) == 0, np.roll(lx, -1), np.nan)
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


def _published_ax(table: pd.DataFrame, qx: Array, width: Array) -> Array:
    """The table's own a; failing that, in wide groups, the a that its q and m imply together."""
    ones = np.ones_like(qx)
    implied = width + ratio(ones, column(table, "mx")) - ratio(width, qx)
    ax = column(table, "ax")
    ax = np.where(np.isnan(ax) & (width > 1), implied, ax)
    return np.where((ax > 0) & (ax < width), ax, np.nan)


def _open_rate(table: pd.DataFrame) -> Array:
    """The death rate of an open group, from the first column that implies one."""
    lx = column(table, "lx")
    mx = ratio(column(table, "deaths"), column(table, "exposure"))
    for other in (
        column(table, "mx"),
        ratio(np.ones_like(lx), column(table, "ex")),
        ratio(lx, column(table, "Tx")),
        ratio(lx, column(table, "Lx")),
    ):
        mx = np.where(np.isnan(mx), other, mx)
    return mx
