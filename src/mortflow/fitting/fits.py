"""Fit laws to a batch of schedules."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mortflow.arrays import Array, Indices, Mask
from mortflow.fitting.objectives import find_objective
from mortflow.fitting.observed import Observed
from mortflow.fitting.problem import Problem
from mortflow.fitting.search import ROUNDS, until_agreed
from mortflow.fitting.solver import ITERATIONS, resolution, solve
from mortflow.fitting.starts import own_starts, rounds_of_starts
from mortflow.fitting.status import DETERMINED, confirmed_or_not, judge
from mortflow.laws import integration
from mortflow.laws.law import Law, Values

_AGREEMENT = 0.01


@dataclass(frozen=True)
class Fits:
    """One law fitted to each schedule of a batch. A failed fit has NaN for every number."""

    problem: Problem
    age_origin: float
    points: Array
    """(schedules, coordinates), where the solver stopped."""
    loss: Array
    """The sum of squares, or minus the log-likelihood."""
    status: NDArray[np.str_]
    """`ok`, `at_bound`, `unconfirmed`, `unidentified` or `failed`."""
    tried: Indices
    """How many starts were possible points."""
    agreed: Indices
    """How many of them ended at the best loss. It undercounts unless `race` was off."""

    @property
    def law(self) -> Law:
        return self.problem.law

    @property
    def estimates(self) -> Array:
        """(schedules, parameters), in the law's order."""
        if not self.law.reparametrisation:
            return self.points.copy()
        with np.errstate(all="ignore"):
            columns = self.problem.parameters(list(self.points.T))
        return np.stack(np.broadcast_arrays(*columns), axis=1)

    @property
    def determined(self) -> Mask:
        return np.isin(self.status, DETERMINED)

    @property
    def cells(self) -> Indices:
        """How many ages each fit used."""
        used: Indices = (self.problem.weight > 0).sum(axis=1)
        return used

    def qx(self, age: ArrayLike, width: ArrayLike = 1) -> Array:
        """(schedules, ages)"""
        return integration.qx(self.law, self.estimates, age, width, self.age_origin)

    def mx(self, age: ArrayLike, width: ArrayLike = 1) -> Array:
        """(schedules, ages)"""
        return integration.mx(self.law, self.estimates, age, width, self.age_origin)

    def cumulative_hazard(self, age: ArrayLike, width: ArrayLike = 1) -> Array:
        """(schedules, ages)"""
        return integration.cumulative_hazard(self.law, self.estimates, age, width, self.age_origin)

    def hazard(self, age: ArrayLike) -> Array:
        """(schedules, ages), at exact ages."""
        return integration.hazard(self.law, self.estimates, age, self.age_origin)


def fit_law(
    law: Law,
    observed: Observed,
    objective: str,
    age_origin: float = 0,
    *,
    starts: ArrayLike | None = None,
    search: bool = True,
    race: bool = True,
    iterations: int = ITERATIONS,
    known: dict[Law, Fits] | None = None,
) -> Fits:
    """The best fit of `law` to each schedule.

    `starts` are parameters to begin from: (parameters,) for all, or (schedules or 1, starts,
    parameters). `search` adds the law's own starts and the fits of the laws nested in it, which
    are looked up in and added to `known`. `race` gives up on starts that fall behind.
    """
    problem = Problem(law, find_objective(objective), observed, age_origin)
    known = {} if known is None else known
    race = race and not law.many_optima
    for simpler in law.nests if search else ():
        if simpler not in known:
            known[simpler] = fit_law(simpler, observed, objective, age_origin, known=known)
    with np.errstate(all="ignore"):
        beginnings = [problem.points(values) for values in _given(law, starts)]
        if search:
            beginnings += [problem.points(_from_nested(law, known[each])) for each in law.nests]
            if law.many_optima:
                return _best_of_many(problem, beginnings, age_origin, iterations)
            beginnings.append(own_starts(problem))
        return _best_of(problem, np.concatenate(beginnings, axis=1), age_origin, race, iterations)


def fit_laws(
    laws: Iterable[Law], observed: Observed, objective: str, age_origin: float = 0
) -> Mapping[str, Fits]:
    """Fit several laws, each nested law only once."""
    known: dict[Law, Fits] = {}
    found = {}
    for law in laws:
        if law not in known:
            known[law] = fit_law(law, observed, objective, age_origin, known=known)
        found[law.name] = known[law]
    return found


def _given(law: Law, starts: ArrayLike | None) -> list[Values]:
    if starts is None:
        return []
    columns = np.moveaxis(np.asarray(starts, dtype=float), -1, 0)
    if columns.ndim not in (1, 3):
        raise ValueError("starts must be (parameters,) or (schedules, starts, parameters)")
    return [dict(zip(law.parameters, columns, strict=True))]


def _from_nested(law: Law, simpler: Fits) -> Values:
    named = dict(zip(simpler.law.parameters, simpler.estimates.T[:, :, None], strict=True))
    values = named | dict(law.nests[simpler.law](**named))
    return {name: values.get(name, 0.0) for name in law.parameters}


def _best_of_many(problem: Problem, given: list[Array], origin: float, iterations: int) -> Fits:
    """A race would drop the starts that begin badly and end best, so these run in heats."""
    first, *later = rounds_of_starts(problem, ROUNDS)
    search = until_agreed(problem, [np.concatenate([*given, first], axis=1), *later])
    finalists = np.concatenate([*given, search.best[:, None]], axis=1)
    fits = _best_of(problem, finalists, origin, False, iterations)
    status = confirmed_or_not(fits.status, search.agreed > 1)
    return replace(fits, status=status, tried=search.tried, agreed=search.agreed)


def _best_of(problem: Problem, starts: Array, origin: float, race: bool, iterations: int) -> Fits:
    schedules, count, size = starts.shape
    rows = np.repeat(np.arange(schedules), count)
    paths = solve(
        problem, starts.reshape(-1, size), rows, race=race and count > 1, iterations=iterations
    )
    losses = paths.loss.reshape(schedules, count)
    lowest = losses.min(axis=1)
    behind = (losses - lowest[:, None]) / resolution(problem, lowest)[:, None]
    # Among equals take the first, so that a law which collapses onto a nested one says so.
    best = np.arange(schedules) * count + (behind <= 1e-8).argmax(axis=1)
    status = judge(problem, paths, best)
    failed = status == "failed"
    loss = problem.objective.reported(paths.loss[best], problem.value, problem.weight)
    return Fits(
        problem,
        origin,
        points=np.where(failed[:, None], np.nan, paths.points[best]),
        loss=np.where(failed, np.nan, loss),
        status=status,
        tried=np.isfinite(losses).sum(axis=1),
        agreed=(behind <= _AGREEMENT).sum(axis=1),
    )
