"""The force of mortality within one year of age (Puzey, sections 3.1 to 3.3).

Time u runs from 0 to 1. With its shape fixed, a law has one unknown, taken here as the year's
cumulative hazard h = H(1) = -ln(1 - q). Arguments broadcast.
"""

from dataclasses import dataclass
from math import log
from typing import ClassVar

import numpy as np

from mortflow.arrays import Array

Level = Array | float

_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(48)


def grown(rate: float, until: Level) -> Array:
    """The integral of exp(rate v) from 0 to `until`."""
    return np.asarray(np.expm1(rate * np.asarray(until)) / rate if rate else until)


@dataclass(frozen=True)
class Hyperbolic:
    """mu(u) = m / (1 - k u), with k = b m. Level deaths at b = 1, Balducci at b = -1; b != 0."""

    b: float
    likelihood_power: ClassVar[int] = 1
    """The n for which d ln mu / dq is proportional to mu^n."""

    def steepness(self, h: Level) -> Array:
        """ln(mu(1) / mu(0))."""
        return np.asarray(self.b * h)

    def cumulative(self, h: Level, u: Level) -> Array:
        with np.errstate(divide="ignore"):  # k rounds to 1 when q is near 1
            return np.where(u == 1, h, -np.log1p(u * np.expm1(-self.b * h)) / self.b)

    def force(self, h: Level, u: Level) -> Array:
        return grown(-self.b, h) * np.exp(self.b * self.cumulative(h, u))

    def time_of(self, h: Level, cumulative: Level) -> Array:
        """The inverse of `cumulative`."""
        return grown(-self.b, cumulative) / grown(-self.b, h)

    def force_weight(self, power: float, h: Level, u: Level) -> tuple[Array, Array]:
        """g = (mu(u) / mu(0))^power, and the integral of g mu from 0 to u."""
        cumulative = self.cumulative(h, u)
        return np.exp(power * self.b * cumulative), grown(power * self.b, cumulative)

    def mean_remaining_risk(self, h: Array) -> Array:
        """The probability of dying between u and 1, averaged over u."""
        return 1 - np.exp(-h) * grown(1 - self.b, h) / grown(-self.b, h)


@dataclass(frozen=True)
class Gompertz:
    """mu(u) = m c^u. The constant force at c = 1."""

    c: float
    likelihood_power: ClassVar[int] = 0

    def steepness(self, h: Level) -> Array:
        return np.full_like(h, log(self.c), dtype=float)

    def cumulative(self, h: Level, u: Level) -> Array:
        return h * (grown(log(self.c), u) / grown(log(self.c), 1.0))

    def force(self, h: Level, u: Level) -> Array:
        return h * np.exp(log(self.c) * u) / grown(log(self.c), 1.0)

    def time_of(self, h: Level, cumulative: Level) -> Array:
        share = np.asarray(cumulative / h)
        return share if self.c == 1 else np.log1p(share * (self.c - 1)) / log(self.c)

    def force_weight(self, power: float, h: Level, u: Level) -> tuple[Array, Array]:
        rate = log(self.c)
        return np.exp(power * rate * u), h * grown((power + 1) * rate, u) / grown(rate, 1.0)

    def mean_remaining_risk(self, h: Array) -> Array:
        remaining = 1 - self.cumulative(1.0, (_NODES + 1) / 2)
        risk: Array = np.sum(-np.expm1(-h[..., None] * remaining) * _NODE_WEIGHTS, axis=-1)
        return risk / 2


YearLaw = Hyperbolic | Gompertz

CONSTANT_FORCE = Gompertz(1.0)


def year_law(assumption: str) -> YearLaw:
    """The law for a name in standard form, such as "b=-1" or "c=1.1"."""
    family, _, number = assumption.partition("=")
    shape = float(number)
    if family == "c":
        return Gompertz(shape)
    return Hyperbolic(shape) if shape else CONSTANT_FORCE


def dying_between(law: YearLaw, h: Level, start: Level, end: Level) -> Array:
    """Q(start, end): the probability that a life alive at `start` dies by `end`."""
    return -np.expm1(law.cumulative(h, start) - law.cumulative(h, end))
