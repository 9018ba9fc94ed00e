"""Could the data tell? The power of the tests, and how often a criterion finds the true law."""

from collections.abc import Mapping
from statistics import NormalDist

import numpy as np
from scipy.special import ndtr

from mortflow.arrays import Array
from mortflow.fitting.comparison import criteria
from mortflow.fitting.fits import Fits
from mortflow.studies.deceleration.lookalikes import Lookalikes
from mortflow.studies.deceleration.significance import SlowdownTest

WANTED_POWER = 0.8
SLOWDOWNS = {"kannisto": "beard", "beard": "beard", "logistic": "logistic"}
"""Each fitted law whose slowdown is to be found, with the test that looks for it.

Power against a test's own fitted law only restates its p-value. Kannisto's plateau is 1 whatever
the data, so that it is a yardstick.
"""


def unit_ratio(test: SlowdownTest, design: Lookalikes, risk: Array) -> Array:
    """The ratio on expected counts, which is the test's non-centrality, for one unit of size."""
    return test.ratio_on(design.expected(risk)) / design.size


def power(ratio: Array, critical: Array | float) -> Array:
    """The root of a ratio is about normal, with variance 1, around that of its non-centrality."""
    chance: Array = ndtr(np.sqrt(ratio) - np.sqrt(critical))
    return chance


def size_needed(test: SlowdownTest, per_unit: Array, significance: float) -> Array:
    """For the wanted power; infinite where the law has no slowdown."""
    root = np.sqrt(test.critical_ratio(significance)) + NormalDist().inv_cdf(WANTED_POWER)
    with np.errstate(divide="ignore"):
        needed: Array = np.ceil(root**2 / per_unit)
    return needed


def picks(fits: Mapping[str, Fits], criterion: str) -> Array:
    """The share of schedules in which each law is best. Laws that tie share a schedule."""
    best = criteria(fits)[f"delta_{criterion}"] == 0
    shares: Array = (best / np.maximum(best.sum(axis=1, keepdims=True), 1)).mean(axis=0)
    return shares
