"""The points from which a search begins: a law's own candidates, its nested laws, or a scatter."""

from collections.abc import Sequence

import numpy as np

from mortflow.arrays import Array
from mortflow.fitting.problem import Problem
from mortflow.laws.domains import Domain
from mortflow.laws.empirical_hazard import EmpiricalHazard
from mortflow.laws.law import Values

_SCATTER_FAMILIES, _SCATTER_SIZE = 12, 48


def own_starts(problem: Problem) -> Array:
    """(schedules, starts, coordinates): the best candidate of each of the law's families."""
    return rounds_of_starts(problem, 1)[0]


def rounds_of_starts(problem: Problem, rounds: int) -> list[Array]:
    """The best candidate of each family, and in later rounds ever less likely ones.

    A family that has no candidate left gives NaN, which the solver passes over.
    """
    law = problem.law
    families = law.starts(empirical_hazard(problem)) if law.starts else _scatter(problem)
    picked = [_picked(problem, problem.points(family), rounds) for family in families]
    return list(np.stack(picked, axis=2).swapaxes(0, 1))


def empirical_hazard(problem: Problem) -> EmpiricalHazard:
    """The observed hazard and its precision, with half a death added so that none is 0."""
    observed, used = problem.observed, problem.weight > 0
    if problem.objective.name == "binomial":
        deaths = problem.value * problem.weight + 0.5
        hazard, weight = -np.log1p(-deaths / (problem.weight + 1)) / observed.width, deaths
    elif problem.objective.name == "poisson":
        weight = problem.value * problem.weight + 0.5
        hazard = weight / problem.weight
    else:
        hazard = observed.rates()
        weight = hazard**2 if problem.objective.name == "squares" else np.ones_like(hazard)
    used = used & np.isfinite(hazard) & (hazard > 0)
    middle = problem.intervals.z + observed.width / 2
    return EmpiricalHazard(middle, np.where(used, hazard, 1.0), np.where(used, weight, 0.0))


def _picked(problem: Problem, candidates: Array, rounds: int) -> Array:
    """(schedules, rounds, coordinates): candidates at evenly spaced ranks, the best first."""
    schedules, count, size = candidates.shape
    if count > 1:
        rows = np.repeat(np.arange(schedules), count)
        loss = problem.evaluate(candidates.reshape(-1, size), rows)[1].reshape(schedules, count)
        ranks = np.argsort(loss, axis=1, kind="stable")[:, :: max(count // rounds, 1)][:, :rounds]
        candidates = np.take_along_axis(candidates, ranks[..., None], axis=1)
    missing = np.full((schedules, rounds - candidates.shape[1], size), np.nan)
    return np.concatenate([candidates, missing], axis=1)


def _scatter(problem: Problem) -> Sequence[Values]:
    """For a law that names no starts: the same wide spread of values every time."""
    random = np.random.default_rng(0)
    return [
        {name: _spread(domain, random) for name, domain in problem.law.parameters.items()}
        for _ in range(_SCATTER_FAMILIES)
    ]


def _spread(domain: Domain, random: np.random.Generator) -> Array:
    share = (random.permutation(_SCATTER_SIZE) + random.random(_SCATTER_SIZE)) / _SCATTER_SIZE
    if domain.guess:
        low, high = domain.guess
        return low * (high / low) ** share if low > 0 else low + (high - low) * share
    if domain.proportional:
        return 10 ** np.interp(share, [0, 0.25, 0.85, 1], [-7, -3, 0.5, 2])
    signs: Array = random.choice([-1.0, 1.0], _SCATTER_SIZE)
    return signs * 10 ** (5.5 * share - 3.5)
