"""Laws for the ages beyond about 105, where the question is whether the hazard still rises."""

from typing import Any

import numpy as np

from mortflow.arrays import Array
from mortflow.laws.domains import FREE, POSITIVE
from mortflow.laws.empirical_hazard import EmpiricalHazard
from mortflow.laws.law import Values, law

_NEARLY_LEVEL = 1e-4
CERTAIN_DEATH = 1e6
"""A hazard, past the limit to life, that nobody survives."""


def _constant_starts(empirical: EmpiricalHazard) -> list[Values]:
    level, _ = empirical.log_line(np.zeros_like(empirical.z))
    return [{"a": level}]


@law(a=POSITIVE, starts=_constant_starts, integral=lambda z, a: a * z, suits="oldest_old")
def constant(z: Array, a: Array) -> Array:
    """A plateau: the same risk at every age, so that the life still to come averages 1 / a."""
    return a


def _pareto_starts(empirical: EmpiricalHazard) -> list[Values]:
    """Rising curves with a limit to life beyond the last age, and falling curves."""
    last = abs(empirical.z[-1]) + 0.5
    extent = np.ptp(empirical.z) + 1
    families: list[Values] = []
    for slopes in (
        -1 / (last + extent * np.array([0.02, 0.1, 0.3, 1, 3])),
        np.array([0.3, 3, 30, 300]) / last,
    ):
        scales = empirical.hazard[:, None] * (1 + np.outer(slopes, empirical.z))
        share = empirical.weight / np.maximum(empirical.weight.sum(axis=1, keepdims=True), 1e-300)
        sigma = np.exp(-(share[:, None] * np.log(scales)).sum(axis=-1))
        families.append({"sigma": sigma, "xi": sigma * slopes})
    return families


def _pareto_integral(z: Array, sigma: Array, xi: Array) -> Any:
    """ln(1 + xi z / sigma) / xi, smooth through xi = 0. Past the limit to life nobody survives."""
    change = xi * z / sigma
    level, beyond = np.abs(change) < _NEARLY_LEVEL, change <= -1
    safe = np.where(level | beyond, 1.0, change)
    series = 1 - change * (1 / 2 - change * (1 / 3 - change / 4))
    ratio = np.where(level, series, np.log1p(safe) / safe)
    return z / sigma * np.where(beyond, CERTAIN_DEATH, ratio)


@law(
    sigma=POSITIVE,
    xi=FREE,
    nests={constant: lambda a: {"sigma": 1 / a}},
    starts=_pareto_starts,
    integral=_pareto_integral,
    suits="oldest_old",
)
def generalized_pareto(z: Array, sigma: Array, xi: Array) -> Array:
    """The tail of extreme-value theory. A negative xi puts a limit to life at z = -sigma / xi."""
    return 1 / (sigma + xi * z)
