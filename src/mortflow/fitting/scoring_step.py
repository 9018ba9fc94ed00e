"""One damped Fisher-scoring step for a batch of points, kept inside the limits.

Steps are in the units of `Problem.scale`, so 0.1 is ten per cent for a proportional coordinate.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mortflow.arrays import Array, Indices, Mask, within
from mortflow.fitting.problem import Problem

LEAST_DAMPING = 1e-13
_LONGEST_LOG_STEP = 40.0


@dataclass(frozen=True)
class Local:
    """The quadratic model of the loss around each point."""

    problem: Problem
    points: Array
    gradient: Array
    """(fits, coordinates), pointing downhill."""
    information: Array
    """(fits, coordinates, coordinates)"""
    held: Mask
    """Coordinates that stay: fixed by the caller, or pushing against a limit."""

    def take(self, which: Indices) -> "Local":
        arrays = (self.points, self.gradient, self.information)
        points, gradient, information = (array[which] for array in arrays)
        return Local(self.problem, points, gradient, information, self.held[which])

    @cached_property
    def scale(self) -> Array:
        return self.problem.scale(self.points)

    def gain(self, step: Array) -> Array:
        """The fall in the loss that the model predicts."""
        curved = (self.information * step[:, None, :]).sum(axis=2)
        gain: Array = (step * (self.gradient - curved / 2)).sum(axis=1)
        return gain

    def solve(self, damping: Array | float, gradient: Array | None = None) -> Array:
        """The step that ignores the limits."""
        gradient = self.gradient if gradient is None else gradient
        unit, stiffness, scaled = self._scaled
        matrix, size = scaled.copy(), unit.shape[1]
        eased = damping[:, None] if isinstance(damping, np.ndarray) else damping
        matrix.reshape(len(unit), size * size)[:, :: size + 1] = (
            1 + eased * stiffness + LEAST_DAMPING
        )
        step: Array = np.linalg.solve(matrix, (gradient * unit)[:, :, None])[:, :, 0] * unit
        return np.where(np.isfinite(step), step, 0.0)

    def bounded(self, damping: Array | float, straight: bool = False) -> tuple[Array, Array]:
        """The step and where it leads. Coordinates that would cross a limit stop on it.

        With `straight`, a coordinate that may be 0 moves by amounts instead of by factors,
        which is how it reaches 0 or leaves its neighbourhood.
        """
        problem, scale = self.problem, self.scale
        by_factors = (problem.open_ended if straight else problem.proportional) & (self.points > 0)
        limits = problem.limits
        lowest, highest = np.where(
            by_factors, np.log(limits / scale), (limits - self.points) / scale
        )
        step, stopped = self.solve(damping), self.held
        for _ in range(2):
            crossing = (step < lowest) | (step > highest)
            if not crossing.any():
                break
            again = crossing.any(axis=1).nonzero()[0]
            stopped = stopped | crossing
            forced = np.where(stopped, within(step, lowest, highest), 0.0)[again]
            part = replace(self.take(again), held=stopped[again])
            rest = part.gradient - (part.information * forced[:, None, :]).sum(axis=2)
            eased = damping[again] if isinstance(damping, np.ndarray) else damping
            step[again] = forced + part.solve(eased, rest)
        step = within(step, lowest, highest)
        moved = self._move(step, by_factors)
        return step, np.where(
            step <= lowest, problem.lower, np.where(step >= highest, problem.upper, moved)
        )

    def after(self, step: Array) -> Array:
        """Where any step leads."""
        return self._move(step, self.problem.proportional & (self.points > 0))

    def _move(self, step: Array, by_factors: Mask) -> Array:
        factor = np.exp(within(step, -_LONGEST_LOG_STEP, _LONGEST_LOG_STEP))
        straight = self.points + step * self.scale
        moved = np.where(by_factors, self.points * factor, straight)
        inside: Array = within(moved, self.problem.lower, self.problem.upper)
        return inside

    @cached_property
    def _scaled(self) -> tuple[Array, Array, Array]:
        """The units that give the information a diagonal of 1, their stiffness, and that matrix."""
        diagonal = self.information.diagonal(axis1=1, axis2=2)
        unit = np.where(self.held | (diagonal <= 1e-290), 0.0, 1 / np.sqrt(diagonal))
        # A positive coordinate that has lost its effect would otherwise take enormous steps.
        open_ended = self.problem.open_ended
        floor = 1e-5 * np.where(open_ended, diagonal, 0).max(axis=1, keepdims=True)
        stiffness = np.where(open_ended, np.maximum(floor * unit**2, 1), 1)
        return unit, stiffness, self.information * unit[:, :, None] * unit[:, None, :]


def localise(
    problem: Problem, points: Array, rows: Indices, fitted: Array, fixed: Mask | None = None
) -> tuple[Local, Array, Array]:
    """The quadratic model, with the Jacobian and the Jacobian weighted by information."""
    jacobian, score, information = problem.linearise(points, rows, fitted)
    weighted = jacobian * information[:, None, :]
    gradient = np.einsum("fka,fa->fk", jacobian, score)
    matrix = weighted @ jacobian.transpose(0, 2, 1)
    lost = ~(np.isfinite(gradient) & np.isfinite(matrix.diagonal(axis1=1, axis2=2)))
    if lost.any():
        gradient[lost] = 0
        matrix[lost[:, :, None] | lost[:, None, :]] = 0
        jacobian[lost] = weighted[lost] = 0
    held = np.where(gradient > 0, points >= problem.upper, points <= problem.lower)
    local = Local(problem, points, gradient, matrix, held if fixed is None else held | fixed)
    return local, jacobian, weighted
