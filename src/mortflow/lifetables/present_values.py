"""What 1 a year for life, and 1 paid at death, are worth today."""

import numpy as np
from numpy.typing import ArrayLike

from mortflow.arrays import Array


def annuity_due(qx: ArrayLike, interest: float) -> Array:
    """The sum over k >= 0 of v^k l(x + k) / l(x) at each age, with v = 1 / (1 + interest).

    `qx` is (..., ages), in single years, and so is the result. The last q holds at all later
    ages, so a q of 1 ends the table. For a cohort, give the rates along its diagonal.
    """
    carried = (1 - np.asarray(qx, dtype=float)) / (1 + interest)
    value: Array = np.empty_like(carried)
    value[..., -1] = 1 / np.where(carried[..., -1] < 1, 1 - carried[..., -1], np.nan)
    for age in reversed(range(carried.shape[-1] - 1)):
        value[..., age] = 1 + carried[..., age] * value[..., age + 1]
    return value


def insurance(qx: ArrayLike, interest: float) -> Array:
    """The value of 1 paid at the end of the year of death; shapes as for `annuity_due`."""
    return 1 - interest / (1 + interest) * annuity_due(qx, interest)
