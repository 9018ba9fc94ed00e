"""Columns of a table of many schedules as arrays, sorted by schedule and age."""

import numpy as np
import pandas as pd

from mortflow.arrays import Array, Indices
from mortflow.tables.schedules import keys_of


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


def at_next_age(values: Array, schedule: Indices) -> Array:
    """The value in each row's next interval; NaN in a schedule's last."""
    return np.where(np.diff(schedule, append=-1) == 0, np.roll(values, -1), np.nan)


def from_each_age_on(values: Array, schedule: Indices) -> Array:
    """The sum over each row and the later ones of its schedule. NaN spreads to younger ages."""
    sums = pd.Series(values[::-1]).groupby(schedule[::-1]).cumsum(skipna=False)
    return np.asarray(sums, dtype=float)[::-1]
