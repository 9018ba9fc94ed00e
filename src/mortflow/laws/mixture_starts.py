"""Plausible subpopulations, drawn at random, from which to search for a mixture.

A subpopulation is a row (rho, m0, beta). Shares need not sum to 1: only their ratios count.
"""

import numpy as np

from mortflow.arrays import Array
from mortflow.laws.empirical_hazard import EmpiricalHazard

_FAMILIES_PER_GROUP, _FAMILY_SIZE = 12, 8


def minorities(
    empirical: EmpiricalHazard, shape: tuple[int, ...], random: np.random.Generator
) -> Array:
    """(schedules, *shape, 3): small groups that each explain some of the deaths around one age."""
    first, span = empirical.z[0], empirical.z[-1] - empirical.z[0]
    early = random.random(shape) < 0.35
    peak = np.where(early, first, first + span * random.random(shape) ** 1.5)
    beta = np.where(early, random.uniform(-0.5, 0.5, shape), _spread(0.05, 1, shape, random))
    # A Gompertz group's deaths peak where its hazard equals beta.
    at_peak = np.where(early, _spread(0.1, 1.9, shape, random), beta)
    hazard = np.where(empirical.weight > 0, empirical.hazard, _typical(empirical))
    alive = np.exp(-np.cumsum(hazard * np.diff(empirical.z, prepend=empirical.z[0]), axis=1))
    deaths = (hazard * alive)[:, np.searchsorted(empirical.z, peak).clip(max=len(empirical.z) - 1)]
    share = deaths * np.where(early, 1, np.e) / at_peak * _spread(0.1, 1.5, shape, random)
    m0 = at_peak * np.exp(-beta * peak)
    return np.stack(np.broadcast_arrays(share.clip(1e-9, 1), m0, beta), axis=-1)


def offshoots(parents: Array, random: np.random.Generator) -> Array:
    """For each of `parents` (..., 3), a smaller group whose deaths peak near the same age."""
    rho, m0, beta = np.moveaxis(parents, -1, 0)
    peak = np.where(beta > m0, np.log(np.abs(beta) / m0) / beta, 0)
    sharper = _spread(0.5, 3, rho.shape, random)
    moved = peak * _spread(0.7, 1.3, rho.shape, random)
    level = m0 * sharper * np.exp(beta * (peak - sharper * moved))
    return np.stack([rho * _spread(0.05, 0.7, rho.shape, random), level, beta * sharper], axis=-1)


def newcomers(empirical: EmpiricalHazard, mixtures: Array, random: np.random.Generator) -> Array:
    """For each of one schedule's `mixtures` (count, groups, 3), a new minority or an offshoot."""
    count, groups, _ = mixtures.shape
    fresh = minorities(empirical, (count,), random)[0]
    related = offshoots(mixtures[np.arange(count), random.integers(groups, size=count)], random)
    return np.where(random.random((count, 1)) < 0.5, fresh, related)


def majority(empirical: EmpiricalHazard) -> Array:
    """(schedules, 3): the line through the older half of the ages."""
    level, slope = empirical.log_line(ages=empirical.z >= np.median(empirical.z))
    return np.concatenate([np.ones_like(level), level, slope], axis=1)


def scattered(
    empirical: EmpiricalHazard, groups: int, count: int, random: np.random.Generator
) -> Array:
    """(schedules, count, 3 groups): the majority with random minorities."""
    return beside(minorities(empirical, (count, groups - 1), random), majority(empirical))


def beside(drawn: Array, kept: Array) -> Array:
    """Each set of `drawn` (schedules, count, groups, 3), then the `kept` (schedules, 3 others)."""
    schedules, count = drawn.shape[:2]
    rest = np.broadcast_to(kept[:, None], (schedules, count, kept.shape[1]))
    return np.concatenate([drawn.reshape(schedules, count, -1), rest], axis=-1)


def families(empirical: EmpiricalHazard, groups: int) -> list[Array]:
    """The same spread of candidates every time, for a fit that is given no starts."""
    random = np.random.default_rng(groups)
    count = max(_FAMILIES_PER_GROUP * (groups - 1), 1)
    return [scattered(empirical, groups, _FAMILY_SIZE, random) for _ in range(count)]


def _typical(empirical: EmpiricalHazard) -> Array:
    level, slope = empirical.log_line()
    return level * np.exp(slope * empirical.z)


def _spread(low: float, high: float, shape: tuple[int, ...], random: np.random.Generator) -> Array:
    return np.exp(random.uniform(np.log(low), np.log(high), shape))
