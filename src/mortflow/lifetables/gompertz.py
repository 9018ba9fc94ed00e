"""What follows from a Gompertz hazard alpha exp(beta x), or from a line through ln q."""

import numpy as np


def doubling_time(beta: float) -> float:
    """Years in which the hazard doubles; NaN unless it rises."""
    return float(np.log(2) / beta) if beta > 0 else np.nan


def last_survivor_age(alpha: float, beta: float, lives: float) -> float:
    """The x at which one of `lives` alive at x = 0 is expected to be left."""
    return float(np.log1p(beta * np.log(lives) / alpha) / beta) if beta > 0 else np.nan


def curtate_expectation_of_line(
    intercept: float, slope: float, first_age: int = 0, last_age: int = 110
) -> float:
    """Whole years lived after `first_age` when ln q is this line up to `last_age`."""
    log_qx = intercept + slope * np.arange(first_age, last_age + 1)
    return float(np.cumprod(-np.expm1(np.minimum(log_qx, 0))).sum())
