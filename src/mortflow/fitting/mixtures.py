"""The search for the best heterogeneous Gompertz fit, among its many local minima."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil

import numpy as np
from numpy.typing import ArrayLike

from mortflow.arrays import Array, Indices, Mask
from mortflow.fitting.fits import Fits, fit_law
from mortflow.fitting.objectives import find_objective
from mortflow.fitting.observed import Observed
from mortflow.fitting.problem import Problem
from mortflow.fitting.search import AGREEMENT, Search
from mortflow.fitting.solver import resolution
from mortflow.fitting.starts import empirical_hazard
from mortflow.fitting.status import confirmed_or_not
from mortflow.laws import mixture_starts
from mortflow.laws.empirical_hazard import EmpiricalHazard
from mortflow.laws.mixture_formulas import Form
from mortflow.laws.mixtures import in_order, mixture
from mortflow.seeds import generator

STARTS = 60
"""Random starts in each round of the search."""
NEARLY_AS_GOOD = 2.0
"""In log-likelihood, which for least squares is that of normal errors: -n/2 ln RSS."""

# Every start takes a few steps, the most promising some more, and only the leaders go to the end.
_HEATS = ((12, 1 / 4), (20, 1 / 3), (50, 1))
_MOST_ROUNDS, _IDLE_ROUNDS = 8, 2
_PARENTS = (0, 1, 0, 2, 0, 3)
"""Of every six starts, the rank of the minimum that each is made from."""
_APART = 2
"""In units of the solver's resolution: closer losses count as one minimum when choosing parents."""
_ARRIVALS = 2
"""Starts not made from the best fit that must reach it, for it to be confirmed."""
_MOST_SWEEPS = 12


@dataclass(frozen=True)
class MixtureFits(Fits):
    near_equals: Sequence[Array]
    """For each schedule, (fits, parameters): the best, and all found that are nearly as good."""


def fit_mixtures(
    observed: Observed,
    objective: str,
    groups: int,
    randoms: Sequence[np.random.Generator] | None = None,
    *,
    form: Form = "discrete",
    age_origin: float = 0,
    starts: int = STARTS,
) -> list[MixtureFits]:
    """The best fits with 1, 2, ..., `groups` subpopulations, shortest-lived subpopulation first.

    `randoms` has a stream for each schedule, so that no fit depends on the rest of the batch. By
    default they are always the same, and so a schedule gets the same fits wherever it is fitted.
    The first round of starts is scattered, or adds a subpopulation to the best fits with one fewer.
    Later rounds swap one subpopulation of the best fits so far, until that stops helping.
    """
    randoms = randoms or [generator(0, "mixture starts") for _ in range(len(observed))]
    single = fit_law(mixture(1, form), observed, objective, age_origin)
    found = [MixtureFits(**vars(single), near_equals=list(single.estimates[:, None]))]
    fewer = list(single.estimates[:, None])
    for size in range(2, groups + 1):
        problem = Problem(mixture(size, form), find_objective(objective), observed, age_origin)
        with np.errstate(all="ignore"):
            search = _MixtureSearch(problem)
            search.explore(fewer, starts, randoms)
            fewer = [search.parameters(row, search.leaders(row)) for row in range(len(observed))]
            fits = _finish(search, form, age_origin)
            status = confirmed_or_not(fits.status, search.confirmed)
        # Twins give the smaller model's curve again, but for rounding in the last digit.
        tied = np.isclose(fits.loss, found[-1].loss, rtol=1e-10, atol=1e-20)
        found.append(replace(fits, status=status, loss=np.where(tied, found[-1].loss, fits.loss)))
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
    rows = np.arange(len(observed))
    with np.errstate(all="ignore"):
        search = _MixtureSearch(Problem(law, find_objective(objective), observed, age_origin))
        moved = rows[search.run_from(np.tile(start, (len(rows), 1, 1)), rows)]
        for _ in range(_MOST_SWEEPS):
            near = np.intersect1d(np.concatenate([moved - 1, moved + 1]), rows)
            if len(near):
                neighbours = search.best_parameters[np.clip(near[:, None] + [-1, 1], 0, rows[-1])]
                moved = near[search.run_from(_uncapped(neighbours), near)]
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


class _MixtureSearch(Search):
    """A search whose later starts are made from its earlier ends."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem, _HEATS)
        self._empirical = empirical_hazard(problem)
        self._parent_losses = np.empty((len(problem.value), 0))
        """Of the end that each start was made from; inf for one that was made from none."""

    @property
    def best_parameters(self) -> Array:
        return self._as_parameters(self.best)

    @property
    def confirmed(self) -> Mask:
        """A start that was made from the best fit and falls back into it confirms nothing."""
        reach = (self.loss + AGREEMENT * resolution(self.problem, self.loss))[:, None]
        arrived = (self.losses < reach) & (self._parent_losses >= reach)
        return np.asarray(arrived.sum(axis=1) >= _ARRIVALS)

    def parameters(self, row: int, ends: Indices) -> Array:
        return self._as_parameters(self.points[row, ends])

    def leaders(self, row: int) -> Indices:
        """The few best ends that are different minima, best first."""
        losses = self.losses[row]
        best, *others = np.argsort(losses, kind="stable")
        found, gap = [best], _APART * resolution(self.problem, losses[[best]])[0]
        for end in others:
            if len(found) <= max(_PARENTS) and losses[found[-1]] + gap < losses[end] < np.inf:
                found.append(end)
        return np.array(found)

    def near_equals(self, row: int) -> Array:
        if self.problem.objective.likelihood:
            reach = self.loss[row] + NEARLY_AS_GOOD
        else:
            ages = max((self.problem.weight[row] > 0).sum(), 1)
            reach = self.loss[row] * np.exp(2 * NEARLY_AS_GOOD / ages)
        return self.parameters(row, np.flatnonzero(self.losses[row] < reach))

    def explore(
        self, fewer: Sequence[Array], starts: int, randoms: Sequence[np.random.Generator]
    ) -> None:
        """`fewer` has each schedule's leading parameters with one subpopulation less."""
        rows = np.arange(len(fewer))
        first = [self._grown(row, fewer[row], starts, randoms[row]) for row in rows.tolist()]
        self.run_from(np.array(first), rows)
        idle = np.full(len(rows), _IDLE_ROUNDS if fewer[0].shape[1] == 3 else 0)
        for _ in range(_MOST_ROUNDS):
            rows = np.flatnonzero((idle < _IDLE_ROUNDS) | ~self.confirmed & np.isfinite(self.loss))
            if len(rows):
                drawn, parents = zip(
                    *(self._swapped(row, starts, randoms[row]) for row in rows.tolist()),
                    strict=True,
                )
                better = self.run_from(np.array(drawn), rows, np.array(parents))
                idle[rows] = np.where(better, 0, idle[rows] + 1)

    def run_from(self, starts: Array, rows: Indices, parent_losses: Array | float = np.inf) -> Mask:
        """`run`, from parameters (rows, starts, parameters)."""
        problem = self.problem
        assert problem.law.reparametrisation
        named = dict(zip(problem.law.parameters, np.moveaxis(starts, -1, 0), strict=True))
        values = problem.law.reparametrisation.from_parameters(problem.span, **named)
        points = np.stack([values[name] for name in problem.domains], axis=-1)
        parents = np.full((len(problem.value), starts.shape[1]), np.inf)
        parents[rows] = parent_losses
        self._parent_losses = np.concatenate([self._parent_losses, parents], axis=1)
        return self.run(np.clip(points, problem.lower, problem.upper), rows)

    def _as_parameters(self, points: Array) -> Array:
        return np.stack(np.broadcast_arrays(*self.problem.parameters(list(points.T))), axis=1)

    def _hazard_of(self, row: int) -> EmpiricalHazard:
        every = self._empirical
        return EmpiricalHazard(every.z, every.hazard[[row]], every.weight[[row]])

    def _grown(self, row: int, fewer: Array, starts: int, random: np.random.Generator) -> Array:
        """The smaller model with twins, its leaders with a newcomer, and scattered mixtures."""
        hazard, groups = self._hazard_of(row), fewer.shape[1] // 3 + 1
        twins = np.concatenate([fewer[0], fewer[0, -3:]])
        twins[[-6, -3]] /= 2
        kept = fewer[np.resize(_PARENTS, starts) % len(fewer)]
        added = mixture_starts.newcomers(hazard, kept.reshape(starts, -1, 3), random)
        scattered = mixture_starts.scattered(hazard, groups, ceil(starts / 2), random)[0]
        return np.concatenate([twins[None], np.concatenate([added, kept], axis=1), scattered])

    def _swapped(self, row: int, starts: int, random: np.random.Generator) -> tuple[Array, Array]:
        """The leaders, each with a minority replaced by a newcomer; and the leaders' losses."""
        leaders, each = self.leaders(row), np.arange(starts)
        parents = leaders[np.resize(_PARENTS, starts) % len(leaders)]
        groups = self.parameters(row, parents).reshape(starts, -1, 3)
        by_size = np.argsort(groups[..., 0], axis=1)
        leaving = by_size[each, random.integers(groups.shape[1] - 1, size=starts)]
        groups[each, leaving] = mixture_starts.newcomers(self._hazard_of(row), groups, random)
        return groups.reshape(starts, -1), self.losses[row, parents]


def _finish(search: _MixtureSearch, form: Form, age_origin: float) -> MixtureFits:
    problem = search.problem
    ordered = in_order(search.best_parameters, form, ceil(problem.span[1]))
    fits = fit_law(
        problem.law,
        problem.observed,
        problem.objective.name,
        age_origin,
        starts=ordered[:, None],
        search=False,
    )
    near = [np.vstack([best, search.near_equals(row)]) for row, best in enumerate(fits.estimates)]
    counted = replace(fits, tried=search.tried, agreed=search.agreed)
    return MixtureFits(**vars(counted), near_equals=near)
