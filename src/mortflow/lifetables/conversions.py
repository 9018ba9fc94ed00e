"""Between m, q and a within closed intervals of width n: q = n m / (1 + (n - a) m).

Deaths fall evenly (a = n/2) in single years. In a wider group taken alone, and wherever even deaths
would give q >= 1, the hazard is constant instead. `wide_groups` does better, given the neighbours.
"""

import numpy as np

from mortflow.arrays import Array


def probability(mx: Array, ax: Array, width: Array) -> Array:
    return width * mx / (1 + (width - ax) * mx)


def rate(qx: Array, ax: Array, width: Array) -> Array:
    return qx / (width * (1 - qx) + ax * qx)


def ax_under_constant_hazard(mx: Array, width: Array) -> Array:
    hazard = width * mx
    safe = np.clip(hazard, 1e-4, None)
    exact = 1 / safe - 1 / np.expm1(np.minimum(safe, 700))
    return width * np.where(hazard < 1e-4, 0.5 - hazard / 12, exact)


def ax_from_rate(mx: Array, width: Array, given: Array | None = None) -> Array:
    """a for each rate. `given` is kept where it is not NaN and leaves some survivors."""
    constant = ax_under_constant_hazard(mx, width)
    ax = np.where(width <= 1, width / 2, constant)
    if given is not None:
        ax = np.where(np.isnan(given), ax, given)
    return np.where(ax * mx < 1, ax, constant)


def ax_from_probability(qx: Array, width: Array) -> Array:
    """a for each probability. A wide group that nobody survives gets n/2."""
    constant = ax_under_constant_hazard(-np.log1p(-np.where(qx < 1, qx, 0)) / width, width)
    return np.where(width <= 1, width / 2, constant)


def rate_from_probability(qx: Array, width: Array) -> Array:
    return rate(qx, ax_from_probability(qx, width), width)
