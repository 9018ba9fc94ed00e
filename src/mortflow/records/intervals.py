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
