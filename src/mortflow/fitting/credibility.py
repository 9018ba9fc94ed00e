"""How far to believe a group's own ratio of actual to expected deaths.

The credible ratio is Z times its own, plus 1 - Z times a reference. `variance` is that of the
actual deaths if the standard holds: the expected deaths, or for amounts the sum of their squares
times the expected deaths.
"""

from typing import NamedTuple

import numpy as np

from mortflow.arrays import Array
from mortflow.normal import normal_quantile

FEW_GROUPS = 5
"""With fewer, the variance between groups is too uncertain for Z to be more than a guide."""


def deaths_for_full_credibility(tolerance: float, level: float) -> float:
    """The deaths that put a ratio within `tolerance` of its true value, with this confidence."""
    return (normal_quantile(level) / tolerance) ** 2


def limited_fluctuation(actual: Array, expected: Array, variance: Array, full: float) -> Array:
    """Z by the square-root rule. Amounts count as the equal deaths that would be as precise."""
    z: Array = np.minimum(np.sqrt(actual * expected / variance / full), 1.0)
    return z


class BuhlmannStraub(NamedTuple):
    z: Array
    reference: float
    between_variance: float
    """Of the groups' true ratios."""
    status: str
    """
    ok            the variance between groups is estimated from enough of them
    few_groups    it is estimated from fewer than `FEW_GROUPS`
    no_variance   the groups differ no more than chance would, so each gets the common ratio
    one_group     there is nothing to estimate it from, and all is NaN
    no_deaths     the same
    """


def buhlmann_straub(actual: Array, expected: Array, variance: Array) -> BuhlmannStraub:
    """With Poisson deaths, and the unbiased estimator of the variance between groups."""
    groups = len(actual)
    if groups < 2 or not actual.any():
        status = "one_group" if groups < 2 else "no_deaths"
        return BuhlmannStraub(np.full(groups, np.nan), np.nan, np.nan, status)
    ratio, weight = actual / expected, expected**2 / variance
    total, mean = weight.sum(), np.average(ratio, weights=weight)
    excess = weight @ (ratio - mean) ** 2 - (groups - 1) * mean
    if excess <= 0:
        return BuhlmannStraub(np.zeros(groups), actual.sum() / expected.sum(), 0.0, "no_variance")
    between = excess * total / (weight @ (total - weight))
    z = weight / (weight + mean / between)
    # Weighted by Z, the reference makes the credible deaths add up to the actual ones.
    reference = float(np.average(ratio, weights=z))
    return BuhlmannStraub(z, reference, between, "ok" if groups >= FEW_GROUPS else "few_groups")
