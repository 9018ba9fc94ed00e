"""Records cut at each birthday, for the estimators that follow each life from entry to exit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mortflow.arrays import Array, Indices, Mask
from mortflow.records.cells import CellRows
from mortflow.records.spells import Spells


@dataclass(frozen=True)
class Lives:
    """A row is `weight` lives within one year of age, with times from 0 to 1."""

    cell_rows: CellRows
    entry: Array
    exit: Array
    planned_exit: Array
    """The exit itself for the living. NaN for a death whose plan is not known."""
    weight: Array
    died: Mask
    dies_later: Mask

    def take(self, cells: Indices) -> "Lives":
        cell_rows, rows = self.cell_rows.take(cells)
        return self._rows(cell_rows, rows, self.weight[rows])

    def merged(self) -> "Lives":
        """With neighbours joined that differ only in their time of death, which is then void."""
        differs = np.zeros(len(self.entry), dtype=bool)
        differs[self.cell_rows.starts[self.cell_rows.sizes > 0]] = True
        for column in (self.entry, self.planned_exit, self.died, self.dies_later):
            differs[1:] |= column[1:] != column[:-1]
        firsts = np.flatnonzero(differs)
        cell_rows = CellRows(self.cell_rows.total(differs).astype(np.intp))
        return self._rows(cell_rows, firsts, np.add.reduceat(self.weight, firsts))

    def _rows(self, cell_rows: CellRows, rows: Indices | slice, weight: Array) -> "Lives":
        times = (self.entry[rows], self.exit[rows], self.planned_exit[rows])
        return Lives(cell_rows, *times, weight, self.died[rows], self.dies_later[rows])


def lives_of(groups: Sequence[Spells], ages: Sequence[range]) -> Lives:
    """The lives of each group in turn, over that group's years of age."""
    parts = [_one_group(spells, years) for spells, years in zip(groups, ages, strict=True)]
    sizes, *columns = (np.concatenate(column) for column in zip(*parts, strict=True))
    return Lives(CellRows(sizes), *columns)


def _one_group(spells: Spells, ages: range) -> list[np.ndarray]:
    count, died = len(spells.entry), spells.died
    weight = np.ones(count) if spells.weight is None else spells.weight
    plan = np.nan if spells.planned_exit is None else spells.planned_exit
    later = np.zeros(count, dtype=bool) if spells.dies_later is None else spells.dies_later

    last = np.ceil(spells.exit) - 1
    leaves = spells.exit - last
    planned = np.where(died & (leaves < 1), np.minimum(plan - last, 1), leaves)
    final = [np.maximum(spells.entry - last, 0), leaves, planned, weight, died, later]
    if len(ages) == 1:
        return [np.array([count]), *final]

    # Before its final year, a record has part of its first year and then whole years.
    longer = spells.entry < last
    first = np.floor(spells.entry[longer])
    first_cell = (first - ages.start).astype(np.intp)
    last_cell = (last - ages.start).astype(np.intp)

    def throughout(weights: Array | None) -> np.ndarray:
        joined = np.bincount(first_cell + 1, weights, len(ages))
        return np.cumsum(joined - np.bincount(last_cell[longer], weights, len(ages)))

    whole = np.flatnonzero(throughout(None))
    entry = np.concatenate([spells.entry[longer] - first, np.zeros(len(whole))])
    lives = np.concatenate([weight[longer], throughout(weight[longer])[whole]])
    end, alive = np.ones(len(entry)), np.zeros(len(entry), dtype=bool)
    cell = np.concatenate([last_cell, first_cell, whole])
    earlier = [entry, end, end, lives, alive, alive]
    columns = [np.concatenate(pair) for pair in zip(final, earlier, strict=True)]
    entries, _, plans, _, dead, _ = columns
    order = np.lexsort((plans, entries, dead, cell.astype(np.uint8)))  # so that like rows merge
    return [np.bincount(cell, minlength=len(ages)), *(column[order] for column in columns)]
