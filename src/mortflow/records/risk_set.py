"""P(u), the number under observation, as a step function over each year of age."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mortflow.arrays import Array, Indices
from mortflow.records.cells import CellRows
from mortflow.records.spells import Spells


@dataclass(frozen=True)
class RiskSet:
    """A row is a stretch of constant P that ends at `time`. Each cell's last row ends at 1.

    At a tied time deaths come before withdrawals and entries (Puzey, section 1.11).
    """

    cell_rows: CellRows
    time: Array
    width: Array
    at_risk: Array
    deaths: Array
    """At the end of the stretch; they are among those at risk."""


def risk_set_of(groups: Sequence[Spells], ages: Sequence[range]) -> RiskSet:
    """The steps of each group in turn, over that group's years of age."""
    parts = [_one_group(spells, years) for spells, years in zip(groups, ages, strict=True)]
    sizes, *columns = (np.concatenate(column) for column in zip(*parts, strict=True))
    return RiskSet(CellRows(sizes), *columns)


def _one_group(spells: Spells, ages: range) -> tuple[Indices, Array, Array, Array, Array]:
    weight, died = spells.weight, spells.died
    birthdays = np.arange(ages.start, ages.stop + 1, dtype=float)
    entries, entering = _tally(spells.entry, weight)
    exits, leaving = _tally(spells.exit, weight)
    death_ages, dying = _tally(spells.exit[died], None if weight is None else weight[died])

    moments = np.concatenate([entries, exits, birthdays])
    order = np.argsort(moments, kind="stable")  # merges the three sorted runs
    moments = moments[order]
    last_of_tie = np.append(moments[1:] != moments[:-1], True)
    moments = moments[last_of_tie]
    change = np.concatenate([entering, -leaving, np.zeros(len(birthdays))])
    at_risk = np.cumsum(change[order])[last_of_tie][:-1]
    ends = moments[1:]
    deaths = np.zeros(len(ends))
    deaths[np.searchsorted(ends, death_ages)] = dying
    if weight is not None and np.any(weight % 1):
        # Sums of fractions do not cancel exactly, so rows are counted to see when nobody is left.
        rows = _before(spells.entry, ends) - _before(spells.exit, ends)
        dead_rows = np.bincount(np.searchsorted(ends, spells.exit[died]), minlength=len(ends))
        at_risk = np.where(rows == dead_rows, deaths, np.maximum(at_risk, deaths))

    sizes = np.diff(np.searchsorted(moments, birthdays))
    return sizes, ends - np.repeat(birthdays[:-1], sizes), np.diff(moments), at_risk, deaths


def _tally(ages: Array, weight: Array | None) -> tuple[Array, Array]:
    """The distinct ages in order, and the number of lives at each."""
    if weight is None:
        distinct, counts = np.unique(ages, return_counts=True)
        return distinct, counts.astype(float)
    distinct, position = np.unique(ages, return_inverse=True)
    return distinct, np.bincount(position, weight, len(distinct)).astype(float)


def _before(ages: Array, limits: Array) -> Indices:
    return np.searchsorted(np.sort(ages), limits)
