"""Telling from the rates themselves that their publisher graduated them."""

import numpy as np
import pandas as pd

_AGES = (50, 85)
_FEWEST_AGES = 15
# With D deaths at each age, chance alone gives the third differences of log q a median size of
# about 3 / sqrt(D). To fall below this, observed rates would need 250,000 deaths at every age.
_SMOOTHER_THAN_CHANCE = 0.006


def smoother_than_chance(rates: pd.DataFrame) -> bool:
    """By the median size of the third differences of log q over age; False with too few ages."""
    if "qx" not in rates:
        return False
    usable = rates["age"].between(*_AGES) & (rates["width"] == 1) & (rates["qx"] > 0)
    keys = [rates[key] for key in ("population", "sex", "year", "cohort", "width") if key in rates]
    differences = pd.Series(np.log(rates["qx"].where(usable)))
    for _ in range(3):
        differences = differences.groupby(keys).diff()
    enough = differences.count() >= _FEWEST_AGES
    return bool(enough and differences.abs().median() < _SMOOTHER_THAN_CHANCE)
