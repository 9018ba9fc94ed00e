"""Rows that belong to cells, and sums over them.

A cell is one year of age in one group or one simulated replicate. Every estimator works on all
cells at once, from flat arrays whose rows are ordered by cell.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mortflow.arrays import Array, Indices, Mask


@dataclass(frozen=True)
class CellRows:
    """How many consecutive rows each cell has."""

    sizes: Indices

    @cached_property
    def starts(self) -> Indices:
        return np.cumsum(self.sizes) - self.sizes

    def spread(self, per_cell: Array) -> Array:
        """Each cell's value on each of its rows."""
        return np.repeat(per_cell, self.sizes)

    def total(self, per_row: Array | Mask) -> Array:
        """The sum over each cell's rows."""
        sums = np.zeros(len(self.sizes))
        filled = self.sizes > 0
        sums[filled] = np.add.reduceat(per_row, self.starts[filled], dtype=float)
        return sums

    def take(self, cells: Indices) -> tuple["CellRows", Indices | slice]:
        """The sizes of some cells, given in rising order, and the rows that are theirs."""
        if len(cells) == len(self.sizes):
            return self, slice(None)
        part = CellRows(self.sizes[cells])
        shift = np.repeat(self.starts[cells] - part.starts, part.sizes)
        return part, np.arange(len(shift)) + shift
