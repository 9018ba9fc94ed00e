"""Find the years of war, famine or epidemic in a series, which must not set a forecast's course.

A shock is a rise in mortality far beyond the usual step from one year to the next, which passes
within a few years. A rise that lasts is a change of level, and belongs to the trend.
"""

import numpy as np
from scipy.special import ndtri, stdtrit

from mortflow.arrays import Array, Mask

FEWEST_YEARS = 8
"""With fewer, the usual step is too uncertain to judge one by."""

PANDEMIC = (2020, 2021, 2022)
"""Covid-19 is known to have struck then, so a rise into these years needs less evidence."""

_PANDEMIC_LIMIT = 2.5
"""In standard deviations of a step."""
_LONGEST_SHOCK = 7
_NEIGHBOURS = 30
"""Mortality was far more erratic two centuries ago, so a step is judged by those nearest to it."""
_FALSE_ALARMS = 0.01
"""The chance of one among that many steps."""
_MEDIAN_EFFICIENCY = 0.37
"""The median absolute deviation is as precise as a standard deviation from this share of values."""
_CALMEST = 0.01
"""The least that a yearly step is taken to vary, so that a smoothed series raises no alarm."""
_OVER = 0.5
"""A shock takes in the years that are raised by this share of the limit for one step."""
_LONGEST_AT_AN_END = 0.25
_MOST_AT_THE_START = 2
"""More high years than this at the start of a series are a fast fall, and part of its trend."""
_YOUNG_ADULTS = (15, 50)
"""A war, or the influenza of 1918, can multiply their deaths and hardly move the total."""


def mortality_levels(age: Array, mx: Array, weights: Array) -> tuple[Array, Array]:
    """The logarithms of two standardised death rates: at all ages, and among young adults.

    `mx` is (times, ages) and `weights` the standard population. A time with no death has NaN.
    """
    young = (age >= _YOUNG_ADULTS[0]) & (age < _YOUNG_ADULTS[1])
    deaths = np.stack([mx @ weights, mx @ (weights * young)])
    every_age, young_adults = np.log(np.where(deaths > 0, deaths, np.nan) / weights.sum())
    return every_age, young_adults


def find_shocks(times: Array, level: Array) -> Mask:
    """Which of the rising `times` are shocks, given the logarithm of mortality at each."""
    if len(times) < FEWEST_YEARS or np.isnan(level).any():
        return np.zeros(len(times), dtype=bool)
    drift, scale = _usual_steps(times, level)
    limit = _leap(len(times)) * scale
    flat = level - np.append(0, np.cumsum(drift * np.diff(times)))
    expected = np.isin(times[1:], PANDEMIC)
    shocks = _excursions(times, flat, np.where(expected, _PANDEMIC_LIMIT * scale, limit))
    # A series that begins in a shock shows only its end, which is a rise when read backwards.
    backwards = _excursions(-times[::-1], flat[::-1], limit[::-1])[::-1]
    opening = np.logical_and.accumulate(backwards)
    return shocks | opening if opening.sum() <= _MOST_AT_THE_START else shocks


def find_breaks(times: Array, level: Array) -> Mask:
    """Which steps between the `times` are as large as a shock's, up or down, and then last."""
    if len(times) < FEWEST_YEARS or np.isnan(level).any():
        return np.zeros(len(times) - 1, dtype=bool)
    (drift, scale), gaps = _usual_steps(times, level), np.diff(times)
    flat = level - np.append(0, np.cumsum(drift * gaps))
    lasting = [
        np.median(flat[at : at + 3]) - np.median(flat[:at][-3:]) for at in range(1, len(times))
    ]
    size = np.minimum(np.abs(np.diff(flat)), np.abs(lasting))
    breaks: Mask = size > _leap(len(times)) * scale * gaps**0.5
    return breaks


def excess(times: Array, level: Array, shocks: Mask) -> Array:
    """How far mortality is above the path through the other years, as a share of that path."""
    ordinary, usual = times[~shocks], level[~shocks]
    if len(ordinary) < 2:
        return np.full(len(times), np.nan)
    drift, _ = _usual_steps(ordinary, usual)
    before, after = np.minimum(times - ordinary[0], 0), np.maximum(times - ordinary[-1], 0)
    path = np.interp(times, ordinary, usual) + before * drift[0] + after * drift[-1]
    shares: Array = np.expm1(level - path)
    return shares


def _leap(times: int) -> float:
    """The standard deviations beyond which a step is no chance, in a series of this length."""
    steps = min(times - 1, _NEIGHBOURS)
    return float(-stdtrit(_MEDIAN_EFFICIENCY * steps + 1, _FALSE_ALARMS / steps))


def _usual_steps(times: Array, level: Array) -> tuple[Array, Array]:
    """Around each step, the median yearly change and a robust standard deviation of it."""
    gaps, size = np.diff(times), min(len(times) - 1, _NEIGHBOURS)
    first = np.clip(np.arange(len(gaps)) - size // 2, 0, len(gaps) - size)
    near = first[:, None] + np.arange(size)
    yearly = (np.diff(level) / gaps)[near]
    drift = np.median(yearly, axis=1)
    spread = np.median(np.abs(yearly - drift[:, None]) * np.sqrt(gaps[near]), axis=1)
    return drift, np.maximum(spread / ndtri(0.75), _CALMEST)


def _excursions(times: Array, flat: Array, limit: Array) -> Mask:
    """Runs of years that rise far above the years before, and soon come back or end."""
    shocks = np.zeros(len(times), dtype=bool)
    for start in range(1, len(times)):
        if shocks[start]:
            continue
        before = flat[:start][~shocks[:start]]
        # The return from one unusually good year is no rise.
        above = flat[start:] - max(before[-1], float(np.median(before[-3:])))
        leaps = limit[start - 1] * np.sqrt(times[start:] - times[start - 1])
        length = int(np.logical_and.accumulate(above > _OVER * leaps[0]).sum())
        end = start + length
        if (above > leaps)[:length].any() and times[end - 1] - times[start] < _LONGEST_SHOCK:
            shocks[start:end] = end < len(times) or length <= _LONGEST_AT_AN_END * end
    return shocks
