"""The sums in an estimating equation, and a way to shorten them.

Each side of the equation is a sum of a smooth function over times in the year. If a polynomial
through 24 Chebyshev nodes matches that function to rounding error, the sum over any number of
times equals a sum over those nodes, with masses that are worked out once. Solving then costs the
same for a hundred deaths as for a million.
"""

from dataclasses import dataclass
from math import log

import numpy as np
from numpy.polynomial import chebyshev

from mortflow.arrays import Array, Indices, Mask
from mortflow.records.cells import CellRows
from mortflow.records.risk_set import RiskSet

_ORDER = 24
_NODES = chebyshev.chebpts1(_ORDER)
_FROM_MOMENTS = np.linalg.inv(chebyshev.chebvander(_NODES, _ORDER - 1))
_BLOCK = 4096
# A cell this short is not worth condensing.
_FEW = 2 * _ORDER


@dataclass(frozen=True)
class EstimatingSums:
    """Masses at times in the year, for a weight P(u)^j g(u) in which g is smooth."""

    cell_rows: CellRows
    time: Array
    deaths: Array
    """The sum of `deaths` g is the weighted number of deaths."""
    squares: Array
    """The sum of `squares` g^2 is its variance."""
    leaving: Array
    """The sum of `leaving` F is the integral of P^(j+1) dF, for any F with F(0) = 0."""

    def take(self, cells: Indices) -> "EstimatingSums":
        cell_rows, rows = self.cell_rows.take(cells)
        masses = (self.deaths[rows], self.squares[rows], self.leaving[rows])
        return EstimatingSums(cell_rows, self.time[rows], *masses)


def sums_of(steps: RiskSet, power: int) -> EstimatingSums:
    """The exact masses for j = `power`, which is -1, 0 or 1."""
    at_risk = steps.at_risk
    factor = np.where(at_risk > 0, at_risk, 1.0) ** power
    level = at_risk * factor
    following = np.append(level[1:], 0.0)
    following[steps.cell_rows.starts[1:] - 1] = 0
    deaths = steps.deaths * factor
    return EstimatingSums(steps.cell_rows, steps.time, deaths, deaths * factor, level - following)


def condensed(points: EstimatingSums) -> EstimatingSums:
    """The same sums from fewer rows, wherever `smooth_enough` holds."""
    cell_rows = points.cell_rows
    long = cell_rows.sizes > _FEW
    short = CellRows(np.where(long, _ORDER, cell_rows.sizes))
    columns = (points.time, points.deaths, points.squares, points.leaving)
    result = np.empty((len(columns), short.sizes.sum()))
    _, source = cell_rows.take(np.flatnonzero(~long))
    _, target = short.take(np.flatnonzero(~long))
    result[:, target] = [column[source] for column in columns]
    for cell in np.flatnonzero(long):
        moments = np.zeros((len(columns) - 1, _ORDER))
        end = cell_rows.starts[cell] + cell_rows.sizes[cell]
        for start in range(cell_rows.starts[cell], end, _BLOCK):
            time, *masses = (column[start : min(start + _BLOCK, end)] for column in columns)
            moments += np.array(masses) @ chebyshev.chebvander(2 * time - 1, _ORDER - 1)
        nodes = slice(short.starts[cell], short.starts[cell] + _ORDER)
        result[0, nodes] = (_NODES + 1) / 2
        result[1:, nodes] = moments @ _FROM_MOMENTS
    return EstimatingSums(short, *result)


def smooth_enough(h: Array, steepness: Array) -> Mask:
    """Whether condensed sums are exact to rounding error under a law with these values.

    A force that at most doubles or halves over the year has its pole a whole year away.
    """
    return (h <= 2) & (np.abs(steepness) <= log(2))
