"""Columns of a table of many schedules as arrays, sorted by schedule and age."""

import numpy as np
import pandas as pd

from mortflow.arrays import Array, Indices
from mortflow.tables.rows import Rows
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
    return Rows({key: table[key].values for key in keys_of(table)}).schedule
