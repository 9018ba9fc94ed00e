"""Arithmetic within the schedules of a table, on its columns as arrays.

`schedule` numbers each row's schedule. A schedule's rows lie together, in order of age, and no
result depends on the other schedules, even in its last digit.
"""

from typing import Any

import numpy as np

from mortflow.arrays import Array, Indices, Mask


def firsts(schedule: Indices) -> Mask:
    """The rows that start a schedule."""
    found = np.ones(len(schedule), dtype=bool)
    found[1:] = schedule[1:] != schedule[:-1]
    return found


def lasts(schedule: Indices) -> Mask:
    """The rows that end a schedule."""
    return firsts(schedule[::-1])[::-1]


def matching_rows(schedule: Indices, age: Array, wanted: Indices, wanted_age: Array) -> Indices:
    """The position of the row of each wanted schedule and age, or -1."""
    # Complex numbers sort by their real part first.
    have, sought = schedule + 1j * age, wanted + 1j * wanted_age
    at = np.minimum(have.searchsorted(sought), len(have) - 1)
    return np.where(have[at] == sought, at, -1)


def at_rows(values: Array, rows: Indices) -> Array:
    """The values at some positions; NaN for -1."""
    return np.where(rows >= 0, values[rows], np.nan)


def at_first(found: Mask, schedule: Indices) -> Indices:
    """By schedule number, the position of its first row that is `found`, or -1."""
    positions, rows = np.full(schedule.max(initial=-1) + 1, -1), found.nonzero()[0]
    rows = rows[firsts(schedule[rows])]
    positions[schedule[rows]] = rows
    return positions


def at_next_age(values: Array, schedule: Indices) -> Array:
    """The value in each row's next interval; NaN in a schedule's last."""
    following = np.full(len(values), np.nan)
    np.copyto(following[:-1], values[1:], where=schedule[1:] == schedule[:-1])
    return following


def at_previous_age(values: Array, schedule: Indices) -> Array:
    """The value in each row's previous interval; NaN in a schedule's first."""
    return at_next_age(values[::-1], schedule[::-1])[::-1].copy()


def up_to_each_age(combine: np.ufunc, values: Any, schedule: Indices) -> Any:
    """The running sum, product or maximum over each row and the earlier ones of its schedule."""
    starts = firsts(schedule)
    if np.count_nonzero(starts) < 2:
        return combine.accumulate(values)
    line = starts.cumsum() - 1
    place = np.arange(len(values)) - starts.nonzero()[0][line]
    grid = np.ones((line[-1] + 1, place.max() + 1), dtype=values.dtype)
    grid[line, place] = values
    return combine.accumulate(grid, axis=1)[line, place]


def from_each_age_on(values: Array, schedule: Indices) -> Array:
    """The sum over each row and the later ones of its schedule. NaN spreads to younger ages."""
    sums: Array = up_to_each_age(np.add, values[::-1], schedule[::-1])
    return sums[::-1].copy()


def least(values: Array, schedule: Indices, size: int = 0) -> Array:
    """By schedule number, for at least `size` schedules. NaN is passed over, or all there is."""
    found = np.full(max(size, schedule.max(initial=-1) + 1), np.nan)
    np.fmin.at(found, schedule, values)
    return found


def greatest(values: Array, schedule: Indices, size: int = 0) -> Array:
    """As `least`."""
    return -least(-values, schedule, size)


def medians(values: Array, schedule: Indices, size: int = 0) -> Array:
    """As `least`."""
    known = ~np.isnan(values)
    counts = np.bincount(schedule[known], minlength=max(size, schedule.max(initial=-1) + 1))
    ordered = values[known][np.lexsort((values[known], schedule[known]))]
    found, some = np.full(len(counts), np.nan), counts > 0
    start, count = (counts.cumsum() - counts)[some], counts[some]
    found[some] = (ordered[start + (count - 1) // 2] + ordered[start + count // 2]) / 2
    return found
