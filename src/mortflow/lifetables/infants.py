"""Rules for a0, the mean part of the first year lived by those who die in it."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from mortflow.arrays import Array

InfantRule = Literal["andreev_kingkade", "coale_demeny", "half"] | float
"""A named rule, or a0 itself."""

# By sex, pieces of a0 = intercept + slope * m0, each as (upper end of m0, intercept, slope).
_PIECES: dict[str, dict[str, tuple[tuple[float, float, float], ...]]] = {
    "andreev_kingkade": {
        "male": ((0.02300, 0.14929, -1.99545), (0.08307, 0.02832, 3.26021), (np.inf, 0.29915, 0)),
        "female": ((0.01724, 0.14903, -2.05527), (0.06891, 0.04667, 3.88089), (np.inf, 0.31411, 0)),
    },
    "coale_demeny": {
        "male": ((0.107, 0.045, 2.684), (np.inf, 0.330, 0)),
        "female": ((0.107, 0.053, 2.800), (np.inf, 0.350, 0)),
    },
}


def a0_from_rate(mx: Array, sex: NDArray[np.str_], rule: InfantRule) -> Array:
    """a0 from the infant death rate. Both sexes together get the mean of the two."""
    if not isinstance(rule, str) or rule == "half":
        return np.full_like(mx, 0.5 if isinstance(rule, str) else rule)
    male, female = (_piecewise(mx, _PIECES[rule][each]) for each in ("male", "female"))
    return np.where(sex == "male", male, np.where(sex == "female", female, (male + female) / 2))


def a0_from_probability(qx: Array, sex: NDArray[np.str_], rule: InfantRule) -> Array:
    """a0 from the probability of dying in infancy, by iterating to the rate that it implies."""
    a0 = np.full_like(qx, 0.5)
    for _ in range(10):  # each round gains about two digits
        a0 = a0_from_rate(qx / (1 - (1 - a0) * qx), sex, rule)
    return a0


def _piecewise(mx: Array, pieces: tuple[tuple[float, float, float], ...]) -> Array:
    ends, intercept, slope = np.array(pieces).T
    piece = ends[:-1].searchsorted(mx, side="right")
    a0: Array = intercept[piece] + slope[piece] * mx
    return a0
