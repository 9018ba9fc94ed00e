"""The search for the best heterogeneous Gompertz fit, among its many local minima."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil

import numpy as np
from numpy.typing import ArrayLike

from mortflow.arrays import Array, Indices, Mask
from mortflow.fitting.fits import Fits, fit_law
from mortflow.fitting.objectives import find_objective
from mortflow.fitting.observed import Observed
from mortflow.fitting.problem import Problem
from mortflow.fitting.solver import resolution, solve
from mortflow.fitting.starts import empirical_hazard
from mortflow.laws import mixture_starts
from mortflow.laws.empirical_hazard import EmpiricalHazard
from mortflow.laws.mixture_formulas import Form
from mortflow.laws.mixtures import in_order, mixture

STARTS = 60
"""Random starts in each round of the search."""

# Every start takes a few steps, the most promising some more, and only the leaders go to the end.
_HEATS = ((12, 1 / 4), (20, 1 / 3), (50, 1))
_MOST_ROUNDS, _IDLE_ROUNDS = 8, 2
_AGREEMENT = 0.1
"""In units of the solver's resolution: 0.1% of a sum of squares, or 0.1 in log-likelihood."""
_MOST_SWEEPS = 12


def fit_mixtures(
    observed: Observed,
    objective: str,
    groups: int,
    randoms: Sequence[np.random.Generator],
    *,
    form: Form = "discrete",
    age_origin: float = 0,
    starts: int = STARTS,
) -> list[Fits]:
    """The best fits with 1, 2, ..., `groups` subpopulations, shortest-lived subpopulation first.

    `randoms` has a stream for each schedule, so that no fit depends on the rest of the batch. The
    first round of starts is scattered, or adds a subpopulation to the best fit with one fewer.
    Later rounds swap one subpopulation of the best fit so far, until that stops helping.
    """
    found = [fit_law(mixture(1, form), observed, objective, age_origin)]
    for size in range(2, groups + 1):
        search = _Search(
            Problem(mixture(size, form), find_objective(objective), observed, age_origin)
        )
        fewer = found[-1].estimates
        with np.errstate(all="ignore"):
            search.run(_first_round(search, fewer, starts, randoms), np.arange(len(observed)))
            idle = np.zeros(len(observed), int)
            for _ in range(_MOST_ROUNDS if size > 2 else 0):
                rows = np.flatnonzero(idle < _IDLE_ROUNDS)
                if len(rows):
                    better = search.run(_swaps(search, rows, starts, randoms), rows)
                    idle[rows] = np.where(better, 0, idle[rows] + 1)
        fits = _finish(search, form, age_origin)
        # Twins give the smaller model's curve again, but for rounding in the last digit.
        tied = np.isclose(fits.loss, found[-1].loss, rtol=1e-10, atol=1e-20)
        found.append(replace(fits, loss=np.where(tied, found[-1].loss, fits.loss)))
    return found


def follow_mixture(
    observed: Observed,
    objective: str,
    start: Array,
    *,
    form: Form = "discrete",
    age_origin: float = 0,
) -> Fits:
    """One mixture through schedules in order of time, each refitted from its neighbours' fits.

    All begin at the parameters `start`. Sweeps go on until no neighbour offers a better fit.
    """
    law = mixture(len(start) // 3, form)
    search = _Search(Problem(law, find_objective(objective), observed, age_origin))
    rows = np.arange(len(observed))
    with np.errstate(all="ignore"):
        moved = rows[search.run(np.tile(start, (len(rows), 1, 1)), rows)]
        for _ in range(_MOST_SWEEPS):
            near = np.intersect1d(np.concatenate([moved - 1, moved + 1]), rows)
            if len(near):
                neighbours = np.clip(near[:, None] + [-1, 1], 0, rows[-1])
                moved = near[search.run(_uncapped(search.best[neighbours]), near)]
    return _finish(search, form, age_origin)


def _uncapped(parameters: Array) -> Array:
    """Above a rate of 2 the loss is flat in m0, so a start there could never leave."""
    lowered = parameters.copy()
    lowered[..., 1::3] = np.minimum(parameters[..., 1::3], 1.9)
    return lowered


def bic(fits: Fits) -> Array:
    """n ln(RSS/n) + k ln n for least squares, or -2 ln L + k ln n; n is the number of ages used."""
    if fits.problem.objective.likelihood:
        criterion: Array = 2 * fits.loss + fits.law.size * np.log(np.maximum(fits.cells, 1))
        return criterion
    return squares_bic(fits.loss, np.maximum(fits.cells, 1), fits.law.size)


def squares_bic(rss: ArrayLike, ages: ArrayLike, parameters: int) -> Array:
    # Below the floor the residuals are rounding error, and only the penalty should decide.
    variance = np.maximum(np.divide(rss, ages), 1e-16)
    criterion: Array = np.multiply(ages, np.log(variance)) + parameters * np.log(ages)
    return criterion


class _Search:
    """The best parameters so far for each schedule, and where every start ended."""

    def __init__(self, problem: Problem) -> None:
        schedules = len(problem.value)
        self.problem, self.empirical = problem, _quiet_hazard(problem)
        self.best = np.full((schedules, len(problem.law.parameters)), np.nan)
        self.loss = np.full(schedules, np.inf)
        self.ends: list[list[Array]] = [[] for _ in range(schedules)]

    def sketch_of(self, row: int) -> EmpiricalHazard:
        return EmpiricalHazard(
            self.empirical.z, self.empirical.hazard[[row]], self.empirical.weight[[row]]
        )

    def run(self, starts: Array, rows: Indices) -> Mask:
        """Search from `starts` (rows, starts, parameters). Say which rows clearly improved."""
        problem, each = self.problem, np.arange(len(rows))[:, None]
        points = self._coordinates(starts)
        loss = np.full(points.shape[:2], np.inf)
        running = np.tile(np.arange(points.shape[1]), (len(rows), 1))
        for iterations, share in _HEATS:
            begun = points[each, running].reshape(-1, points.shape[2])
            paths = solve(problem, begun, np.repeat(rows, running.shape[1]), iterations=iterations)
            points[each, running] = paths.points.reshape(*running.shape, -1)
            loss[each, running] = paths.loss.reshape(running.shape)
            running = np.argsort(loss, axis=1, kind="stable")[:, : ceil(share * running.shape[1])]
        lowest, at = loss.min(axis=1), points[each[:, 0], loss.argmin(axis=1)]
        gain = self.loss[rows] - lowest
        columns = np.stack(np.broadcast_arrays(*problem.parameters(list(at.T))), axis=1)
        self.best[rows[gain > 0]], self.loss[rows[gain > 0]] = columns[gain > 0], lowest[gain > 0]
        for row, ends in zip(rows, loss, strict=True):
            self.ends[row].append(ends)
        improved: Mask = gain > _AGREEMENT * resolution(problem, lowest)
        return improved

    def _coordinates(self, starts: Array) -> Array:
        problem = self.problem
        assert problem.law.reparametrisation
        named = dict(zip(problem.law.parameters, np.moveaxis(starts, -1, 0), strict=True))
        values = problem.law.reparametrisation.from_parameters(problem.span, **named)
        points = np.stack([values[name] for name in problem.domains], axis=-1)
        inside: Array = np.clip(points, problem.lower, problem.upper)
        return inside


def _quiet_hazard(problem: Problem) -> EmpiricalHazard:
    with np.errstate(all="ignore"):
        return empirical_hazard(problem)


def _first_round(
    search: _Search, fewer: Array, starts: int, randoms: Sequence[np.random.Generator]
) -> Array:
    groups = fewer.shape[1] // 3 + 1
    twins = np.concatenate([fewer, fewer[:, -3:]], axis=1)
    twins[:, [-6, -3]] /= 2
    drawn = []
    for row, random in enumerate(randoms):
        picture = search.sketch_of(row)
        added = mixture_starts.newcomers(picture, fewer[row].reshape(-1, 3), starts, random)
        kinds = (
            twins[[row], None],
            mixture_starts.beside(added[None, :, None], fewer[[row]]),
            mixture_starts.scattered(picture, groups, ceil(starts / 2), random),
        )
        drawn.append(np.concatenate(kinds, axis=1))
    return np.concatenate(drawn)


def _swaps(
    search: _Search, rows: Indices, starts: int, randoms: Sequence[np.random.Generator]
) -> Array:
    """The best fit with one of its minorities, each in turn, replaced by a random one."""
    drawn = []
    for row in rows:
        groups = np.tile(search.best[row].reshape(-1, 3), (starts, 1, 1))
        smaller = np.argsort(groups[0, :, 0])[:-1]
        new = mixture_starts.newcomers(search.sketch_of(row), groups[0], starts, randoms[row])
        groups[np.arange(starts), np.resize(smaller, starts)] = new
        drawn.append(groups.reshape(starts, -1))
    return np.array(drawn)


def _finish(search: _Search, form: Form, age_origin: float) -> Fits:
    problem = search.problem
    with np.errstate(all="ignore"):
        ordered = in_order(search.best, form, ceil(problem.span[1]))
        reach = search.loss + _AGREEMENT * resolution(problem, search.loss)
    fits = fit_law(
        problem.law,
        problem.observed,
        problem.objective.name,
        age_origin,
        starts=ordered[:, None],
        search=False,
    )
    ends = [np.concatenate(rounds) for rounds in search.ends]
    return replace(
        fits,
        tried=np.array([np.isfinite(losses).sum() for losses in ends]),
        agreed=np.array(
            [(losses < limit).sum() for losses, limit in zip(ends, reach, strict=True)]
        ),
    )
