"""What an estimator returns, and the reasons why an estimate may not exist."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Self

import numpy as np

from mortflow.arrays import Array, Indices, Mask


class Outcome(IntEnum):
    OK = 0
    NO_EXPOSURE = 1
    GAP = 2
    NO_PLANNED_EXIT = 3
    NO_LATER_DEATHS = 4
    NO_SLOPE = 5
    NO_SOLUTION = 6
    SHAPE_AT_EDGE = 7


STATUS_AND_REASON = {
    Outcome.OK: ("ok", ""),
    Outcome.NO_EXPOSURE: ("undefined", "nobody is observed at this age"),
    Outcome.GAP: ("undefined", "nobody is observed for part of the year"),
    Outcome.NO_PLANNED_EXIT: ("undefined", "a death has no planned_exit"),
    Outcome.NO_LATER_DEATHS: ("undefined", "deaths after withdrawal are not known"),
    Outcome.NO_SLOPE: ("undefined", "a constant force has no slope to weight by"),
    Outcome.NO_SOLUTION: ("out_of_range", "no q between 0 and 1 solves the equation"),
    Outcome.SHAPE_AT_EDGE: ("failed", "the best shape lies at the edge of its range"),
}


@dataclass(frozen=True)
class RateEstimates:
    """One value for each cell. Where the outcome is not OK, the numbers are NaN."""

    q: Array
    std_error: Array
    shape: Array
    """The fitted b or c of a two-parameter estimator."""
    outcome: Indices

    @classmethod
    def before_solving(cls, deaths: Array, exposure: Array) -> Self:
        """q = 0 where there are no deaths; the other cells are for the estimator to fill."""
        zero = np.where((deaths == 0) & (exposure > 0), 0.0, np.nan)
        outcome = np.select(
            [exposure == 0, deaths == 0], [Outcome.NO_EXPOSURE, Outcome.OK], Outcome.NO_SOLUTION
        )
        return cls(zero, zero.copy(), np.full(len(zero), np.nan), outcome)

    def unsolved(self) -> Indices:
        return np.flatnonzero(self.outcome == Outcome.NO_SOLUTION)

    def fill(self, cells: Indices, h: Array, relative_error: Array) -> None:
        """Enter h = -ln(1 - q), or NaN for no solution, and the standard error of ln h."""
        self.q[cells] = -np.expm1(-h)
        below_one = np.where(self.q[cells] < 1, h, np.nan)
        self.std_error[cells] = np.exp(-below_one) * below_one * relative_error
        self.outcome[cells] = np.where(np.isnan(h), Outcome.NO_SOLUTION, Outcome.OK)

    def fill_certain_death(self, where: Mask) -> None:
        """Enter q = 1, the limit of the equation, in those of these cells that have no root."""
        cells = np.flatnonzero(where & (self.outcome == Outcome.NO_SOLUTION))
        self.fill(cells, np.full(len(cells), np.inf), np.full(len(cells), np.nan))

    def rule_out(self, where: Mask | bool, outcome: Outcome) -> None:
        cells = where & (self.outcome != Outcome.NO_EXPOSURE)
        self.q[cells] = self.std_error[cells] = self.shape[cells] = np.nan
        self.outcome[cells] = outcome
