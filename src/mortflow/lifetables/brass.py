"""Brass's relational model: one table's logits are a straight line in another's."""

from typing import NamedTuple

import numpy as np

from mortflow.arrays import Array


class Relation(NamedTuple):
    alpha: float
    """The level: below 0 when mortality is lower than the standard's."""
    beta: float
    """The tilt: above 1 when deaths are packed into fewer ages than the standard's."""
    ages: int
    r_squared: float


def logit(survival: Array) -> Array:
    """Y = ln((1 - l) / l) / 2, for l as a share of the radix. NaN where l is 0 or 1."""
    inside = np.where((survival > 0) & (survival < 1), survival, np.nan)
    logits: Array = np.log((1 - inside) / inside) / 2
    return logits


def survival(logits: Array) -> Array:
    return np.exp(-np.logaddexp(0, 2 * logits))


def relate(logits: Array, standard: Array) -> Relation:
    """Least squares of Y = alpha + beta Y_standard, over the ages at which both are known."""
    both = np.isfinite(logits) & np.isfinite(standard)
    y, x = logits[both], standard[both]
    if len(x) < 3 or np.ptp(x) == 0 or np.ptp(y) == 0:
        return Relation(np.nan, np.nan, len(x), np.nan)
    beta, alpha = np.polyfit(x, y, 1)
    return Relation(float(alpha), float(beta), len(x), float(np.corrcoef(x, y)[0, 1] ** 2))
