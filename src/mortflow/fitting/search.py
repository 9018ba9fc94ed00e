"""The search among many optima: starts run in heats, and rounds of them go on until some agree."""

from collections.abc import Sequence
from math import ceil

import numpy as np

from mortflow.arrays import Array, Indices, Mask
from mortflow.fitting.problem import Problem
from mortflow.fitting.solver import resolution, solve

Heats = Sequence[tuple[int, float]]
"""For each heat, its steps and the share of the starts that go on to the next."""

AGREEMENT = 0.1
"""In units of the solver's resolution: 0.1% of a sum of squares, or 0.1 in log-likelihood."""
ROUNDS = 6
_HEATS = ((20, 1 / 2), (30, 1 / 2), (150, 1))
_ENOUGH = 4
"""Starts that must reach the best fit for the search to stop early."""


class Search:
    """Where every start has ended, for each schedule."""

    def __init__(self, problem: Problem, heats: Heats = _HEATS) -> None:
        self.problem, self._heats = problem, heats
        schedules, size = len(problem.value), len(problem.domains)
        self.points = np.empty((schedules, 0, size))
        self.losses = np.empty((schedules, 0))
        """(schedules, starts); inf where a start was impossible, or its round was not needed."""

    @property
    def loss(self) -> Array:
        lowest: Array = self.losses.min(axis=1, initial=np.inf)
        return lowest

    @property
    def best(self) -> Array:
        """(schedules, coordinates)"""
        points: Array = self.points[np.arange(len(self.points)), self.losses.argmin(axis=1)]
        return points

    @property
    def tried(self) -> Indices:
        count: Indices = np.isfinite(self.losses).sum(axis=1)
        return count

    @property
    def agreed(self) -> Indices:
        """How many starts ended at the best loss."""
        reach = self.loss + AGREEMENT * resolution(self.problem, self.loss)
        count: Indices = (self.losses < reach[:, None]).sum(axis=1)
        return count

    def run(self, starts: Array, rows: Indices) -> Mask:
        """Search from `starts` (rows, starts, coordinates). Say which rows clearly improved."""
        each, points = np.arange(len(rows))[:, None], starts.copy()
        loss = np.full(points.shape[:2], np.inf)
        running = np.tile(np.arange(points.shape[1]), (len(rows), 1))
        for iterations, share in self._heats:
            begun = points[each, running].reshape(-1, points.shape[2])
            of = np.repeat(rows, running.shape[1])
            paths = solve(self.problem, begun, of, iterations=iterations, tolerance=1e-5)
            points[each, running] = paths.points.reshape(*running.shape, -1)
            loss[each, running] = paths.loss.reshape(running.shape)
            running = np.argsort(loss, axis=1, kind="stable")[:, : ceil(share * running.shape[1])]
        lowest = loss.min(axis=1)
        improved: Mask = self.loss[rows] - lowest > AGREEMENT * resolution(self.problem, lowest)
        self.points = _appended(self.points, points, rows, np.nan)
        self.losses = _appended(self.losses, loss, rows, np.inf)
        return improved


def _appended(table: Array, more: Array, rows: Indices, filler: float) -> Array:
    block = np.full((len(table), *more.shape[1:]), filler)
    block[rows] = more
    return np.concatenate([table, block], axis=1)


def until_agreed(problem: Problem, rounds: Sequence[Array]) -> Search:
    """Run each round (schedules, starts, coordinates) for the schedules still in doubt."""
    search, rows = Search(problem), np.arange(len(problem.value))
    for starts in rounds:
        if len(rows):
            search.run(starts[rows], rows)
            rows = rows[search.agreed[rows] < _ENOUGH]
    return search
