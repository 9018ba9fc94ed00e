"""The exposure of age groups, shared out over single years."""

import numpy as np

from mortflow.arrays import Array
from mortflow.graduating.experience import Experience

_ROUNDS = 12
_TREND_YEARS, _TRENDS = 25, (-0.08, 0.02)
"""Older cohorts were mostly smaller, and met higher rates. To overlook that would put too many
people at the top of the open group, and make its rates too low."""
_HIGHEST_RATE = 3
"""A first guess can be wild at the top of an open group, and must leave somebody alive there."""


def single_year_exposure(experience: Experience, rates: Array) -> Array:
    """(years, ages): exposure that adds up to each cell's, given death rates of the same shape.

    The people of an age are the survivors of a cohort. So the shares follow the survivorship of
    `rates`, times a size of cohort that changes gradually from group to group. An open group with
    no known exposure gets as much as explains its deaths.
    """
    hazard = np.minimum(rates, _HIGHEST_RATE)
    lived = np.exp(hazard / 2 - np.cumsum(hazard, axis=1))
    in_cell = experience.total(lived)
    middles = experience.total(lived * experience.age) / np.where(experience.begins, in_cell, 1)
    known = experience.exposure > 0
    totals = np.where(known, experience.exposure, 1)
    sizes, shape = np.zeros_like(lived), lived
    for _ in range(_ROUNDS):
        sizes += np.log(totals / np.where(known, experience.total(shape), 1))
        shape = lived.copy()
        for year in np.flatnonzero(known.any(axis=1)):
            at = known[year]
            shape[year] *= np.exp(_through(experience.age, middles[year, at], sizes[year, at]))
    unknown = np.isnan(experience.exposure) & (experience.deaths > 0)
    wanted = np.where(known, experience.exposure, np.where(unknown, experience.deaths, 0))
    found = np.where(unknown, experience.total(shape * rates), experience.total(shape))
    exposure: Array = shape * experience.spread(wanted) / experience.spread(found)
    return exposure


def _through(age: Array, middles: Array, sizes: Array) -> Array:
    """Straight lines through the log sizes. Their last trend goes on into the open group."""
    earlier = middles[-1] - _TREND_YEARS
    trend = (sizes[-1] - np.interp(earlier, middles, sizes)) / _TREND_YEARS
    beyond = np.clip(trend, *_TRENDS) * np.maximum(age - middles[-1], 0)
    line: Array = np.interp(age, middles, sizes) + beyond
    return line
