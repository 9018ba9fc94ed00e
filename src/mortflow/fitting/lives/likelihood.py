"""The log-likelihood of single lives under any law that has a hazard.

A life adds d ln mu(exit) - H(entry, exit). One that had to die by `latest_exit` to be in the data
also adds -ln(1 - exp(-H(entry, latest_exit))).
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mortflow.arrays import Array, Indices
from mortflow.errors import MortflowError
from mortflow.fitting.lives.condensing import FIRST_YEAR_CUTS, PER_YEAR, Points, Windows
from mortflow.fitting.lives.lifetimes import Lifetimes
from mortflow.laws.dual import Dual, linear, value_of
from mortflow.laws.law import Law

_NODES = (1 + np.array([[-1], [1]]) / np.sqrt(3)) / 2
_CERTAIN_DEATH = 1e3
_ROUNDING = 1e-9


def need_a_hazard(law: Law, place: str | None = None) -> None:
    if law.gives != "hazard":
        raise MortflowError(
            f'the law "{law.name}" gives q at whole ages, and exact ages need a hazard.',
            place=place,
            remedy="Choose a law that has one.",
        )


class LogLikelihood:
    """It stands in for `Intervals`. Parameters are (fits, 1) arrays, the coefficients last."""

    def __init__(self, law: Law, lives: Lifetimes, age_origin: float) -> None:
        need_a_hazard(law)
        self.law, self.lives, self._shift = law, lives, lives.base - age_origin
        self._values = lives.covariates.to_numpy(dtype=float).T
        windows = (lives.windows, lives.bounded_deaths)
        needed = np.concatenate([lives.ends.time, *(times for w in windows for times in _ends(w))])
        grid = np.append(FIRST_YEAR_CUTS, np.arange(0, needed.max(), 1 / PER_YEAR))
        grid = grid[(grid > needed.min()) & (grid < needed.max()) & (law.integral is None)]
        self._knots = np.unique(np.append(needed, grid))
        self._lengths = np.diff(self._knots)
        self._nodes = (self._knots[:-1] + _NODES * self._lengths).ravel() + self._shift
        # Past the last exit a law may have ended life, or be undefined. Before it, it may not.
        self._beyond = self._knots[1:] > lives.last + _ROUNDING
        self._at_ends = np.searchsorted(self._knots, lives.ends.time)
        self._at_windows, self._at_deaths = (
            np.searchsorted(self._knots, _ends(w)) for w in windows
        )
        self.z = np.array([lives.first + self._shift])
        self.width = np.array([lives.last - lives.first])
        self.points = len(self._nodes) + len(lives.dying.time)

    def terms(self, parameters: Sequence[Any]) -> Any:
        """(fits, cells). The last cell is minus the log-likelihood.

        The others are the log hazard at the deaths, given that each had to fall by its
        `latest_exit`. The squares of their derivatives add up to the information.
        """
        lives, total = self.lives, self._cumulative(parameters)
        coefficients = parameters[len(parameters) - len(self._values) :]
        effect: Any = sum(c * x for c, x in zip(coefficients, self._values, strict=True))

        def log_ratio(points: Points) -> Any:
            return effect[:, points.pattern] if coefficients else np.zeros(1)

        def log_hazard(points: Points) -> Any:
            hazard = self.law.function(points.time + self._shift, *parameters)
            return np.log(hazard + np.zeros(len(points.time))) + log_ratio(points)

        def log_dying(windows: Windows, at: Indices) -> Any:
            hazard = (total[:, at[1]] - total[:, at[0]]) * np.exp(log_ratio(windows))
            return np.log(-np.expm1(-hazard))

        at_deaths = log_hazard(lives.dying)
        expected = _sum(total[:, self._at_ends] * np.exp(log_ratio(lives.ends)), lives.ends)
        loss = np.where(expected >= 0, expected, np.nan) - _sum(at_deaths, lives.dying)
        cells = [at_deaths[:, : len(lives.open_deaths.time)]]
        if len(lives.windows.time):
            truncation = _sum(log_dying(lives.windows, self._at_windows), lives.windows)
            loss = loss + truncation + lives.log_lengths
            deaths = lives.bounded_deaths
            cells.append(log_hazard(deaths) - log_dying(deaths, self._at_deaths))
        return _side_by_side([*cells, loss])

    def _cumulative(self, parameters: Sequence[Any]) -> Any:
        """(fits, knots): the baseline's H from the first knot."""
        if self.law.integral:
            pieces = np.diff(self.law.integral(self._knots + self._shift, *parameters))
        else:
            hazard = self.law.function(self._nodes, *parameters) + np.zeros(len(self._nodes))
            half = len(self._lengths)
            pieces = (hazard[:, :half] + hazard[:, half:]) * (self._lengths / 2)
        size = value_of(pieces)
        possible = (size > -_ROUNDING) & ((size < _CERTAIN_DEATH) | ~self._beyond)
        if not possible.all():
            pieces = np.where(possible, pieces, np.where(self._beyond, _CERTAIN_DEATH, np.nan))
        return linear(_running_total, pieces)


def _ends(windows: Windows) -> Array:
    return np.stack([windows.time, windows.time + windows.length])


def _running_total(pieces: Array) -> Array:
    total = np.zeros((len(pieces), pieces.shape[1] + 1))
    np.cumsum(pieces, axis=1, out=total[:, 1:])
    return total


def _sum(values: Any, points: Points) -> Any:
    return linear(lambda array: (array * points.weight).sum(axis=1, keepdims=True), values)


def _side_by_side(blocks: Sequence[Any]) -> Any:
    values = np.hstack([value_of(block) for block in blocks])
    if not isinstance(blocks[-1], Dual):
        return values
    partials = {
        index: np.hstack([np.broadcast_to(b.partials.get(index, 0.0), b.shape) for b in blocks])
        for index in blocks[-1].partials
    }
    return Dual(values, partials)
