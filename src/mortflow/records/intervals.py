"""Confidence intervals for q."""

import numpy as np

from mortflow.arrays import Array
from mortflow.normal import normal_quantile


def interval(q: Array, std_error: Array, exposure: Array, level: float) -> tuple[Array, Array]:
    """A normal interval for ln(-ln(1 - q)), which keeps both limits between 0 and 1.

    With no deaths, the upper limit is the exact Poisson one under a constant force. At q = 1
    there is no standard error and no interval.
    """
    with np.errstate(all="ignore"):
        h = -np.log1p(-q)
        factor = np.exp(normal_quantile(level) * std_error / ((1 - q) * h))
        lower = np.where(q == 0, 0.0, h / factor)
        upper = np.where(q == 0, -np.log((1 - level) / 2) / exposure, h * factor)
    return -np.expm1(-lower), -np.expm1(-upper)


def poisson_limits(count: Array, level: float) -> tuple[Array, Array]:
    """Garwood's exact limits for the mean of a count, which may be fractional."""
    from scipy.special import gammaincinv

    tail = (1 - level) / 2
    return np.where(count == 0, 0.0, gammaincinv(count, tail)), gammaincinv(count + 1, 1 - tail)


def interval_for_amounts(
    q: Array, std_error: Array, exposure: Array, level: float
) -> tuple[Array, Array]:
    """Poisson limits for the number of equal deaths that would give this standard error.

    One small pension may be all that died, which is too little for a normal interval. `exposure`
    is that of equal lives.
    """
    with np.errstate(all="ignore"):
        h = -np.log1p(-q)
        deaths = np.where(q == 0, 0.0, ((1 - q) * h / std_error) ** 2)
        each = np.where(q == 0, 1 / exposure, h / deaths)
    lower, upper = poisson_limits(deaths, level)
    return -np.expm1(-lower * each), -np.expm1(-upper * each)
