"""Kannisto's law through the old ages of many schedules, steady however few their deaths.

The general solver will not do here. This fit has a prior that holds the slope near its usual
value, takes in the open group, and sets aside rates that the others contradict.
"""

from dataclasses import dataclass

import numpy as np

from mortflow.arrays import Array, Indices, Mask
from mortflow.laws.catalogue.old_age import kannisto
from mortflow.lifetables.columns import ratio
from mortflow.tables.by_schedule import (
    lasts,
    medians,
)

# The coordinates are the logit of the hazard at the pivot, and its slope.
_PIVOT = 85
USUAL_SLOPE, SLOPE_SPREAD = 0.105, 0.015
_PRIOR_MEAN, _PRIOR_SD = np.array([-2.0, USUAL_SLOPE]), np.array([1.0, SLOPE_SPREAD])
_LONGEST_STEP, _NUDGE = np.array([1.0, 0.03]), np.array([1e-5, 1e-6])
_NUDGES = np.vstack([np.zeros(2), np.diag(_NUDGE)])
_ROUNDS = 12
_SETTLED = 1e-10
"""A step this share of the longest is within the rounding of the slopes."""

# A rate is contradicted when it is both this many standard errors and this factor off the curve.
_STRAY_ERRORS, _STRAY_FACTOR = 3.5, 2.0

# Rates without counts are first weighted as this many deaths, and then by their scatter.
_NOMINAL_DEATHS = 1000
_FEWEST_FOR_SCATTER, _FEWEST_FOR_DISPERSION = 4, 8
_MEDIAN_CHI_SQUARE = 0.455
_PIECES, _LONGEST_LIFE, _SHORTEST_TAIL = 24, 115, 15


@dataclass(frozen=True)
class Cells:
    """Old age intervals, sorted by schedule and age. Each array is (cells,)."""

    schedule: Indices
    age: Array
    width: Array
    rate: Array
    years: Array
    """Person-years; without counts, any numbers in proportion to them."""
    fitted: Mask
    """Those that may take part in the fit. The others are only compared with it."""


@dataclass(frozen=True)
class Curves:
    points: Array
    """(schedules, 2); NaN for a schedule with no death to fit."""
    covariance: Array
    """(schedules, 2, 2)"""
    deaths: Array
    """(schedules,): those behind each fit; NaN without counts."""
    rate: Array
    """(cells,): the curve's."""
    contradicted: Mask
    """(cells,)"""
    used: Mask
    """(cells,)"""
    influence: Array
    """(cells, 2): how the point moves when a cell's rate rises by one standard error."""

    @property
    def parameters(self) -> Array:
        """(schedules, 2): Kannisto's alpha and beta, with age counted from birth."""
        level, slope = self.points.T
        return np.column_stack([np.exp(level - slope * _PIVOT), slope])

    def expectancy_errors(self, age: Array, schedule: Indices) -> tuple[Array, Array]:
        """The standard error of each schedule's e at `age`, and each cell's part in it."""
        rate, slopes = _rates_and_slopes(self.points, age, np.full(len(age), np.inf))
        fall = slopes / rate[:, None]
        error = np.sqrt(np.einsum("si,sij,sj->s", fall, self.covariance, fall))
        return error, (self.influence * fall[schedule]).sum(axis=1)


def fit_curves(cells: Cells, counted: Mask) -> Curves:
    """Poisson fits with a normal prior. `counted` is (schedules,): whether `years` are real."""
    schedule, size = cells.schedule, len(counted)
    total = np.bincount(schedule, cells.rate * cells.years * cells.fitted, size).astype(float)
    scale = np.where(counted, 1, np.nan_to_num(ratio(np.full(size, _NOMINAL_DEATHS), total)))
    years = cells.years * scale[schedule]

    # The last rate could pull the curve through itself, so it is judged by the others alone.
    last = lasts(schedule)
    first_fit = cells.fitted & ~last
    points, covariance = _scoring(cells, years * first_fit, size)
    rate, slopes = _rates_and_slopes(points[schedule], cells.age, cells.width)
    residual = 2 * np.sqrt(years) * (np.sqrt(cells.rate) - np.sqrt(rate))
    dispersion = _dispersion(residual[first_fit], schedule[first_fit], counted)[schedule]
    unsure = years * rate * np.einsum("ci,cij,cj->c", slopes, covariance[schedule], slopes)
    variance = dispersion + unsure * np.where(counted[schedule], 1, dispersion)
    far = (cells.rate > rate * _STRAY_FACTOR) | (cells.rate < rate / _STRAY_FACTOR)
    contradicted = far & (residual**2 > _STRAY_ERRORS**2 * variance)

    used = cells.fitted & ~contradicted
    weight = years * used / dispersion
    points, covariance = _scoring(cells, weight, size)
    deaths = np.bincount(schedule, cells.rate * years * used, size)
    rate, slopes = _rates_and_slopes(points[schedule], cells.age, cells.width)
    pull = slopes * np.sqrt(weight * rate)[:, None]
    return Curves(
        points=np.where(deaths[:, None] > 0, points, np.nan),
        covariance=covariance,
        deaths=np.where(counted, deaths, np.nan),
        rate=rate,
        contradicted=contradicted,
        used=used,
        influence=np.einsum("cij,cj->ci", covariance[schedule], pull),
    )


def _dispersion(residual: Array, schedule: Indices, counted: Mask) -> Array:
    """By schedule, the variance of its residuals, from their median so that a stray one is seen."""
    cells = np.bincount(schedule, minlength=len(counted))
    median = medians(residual**2, schedule, len(counted))
    scatter = median / _MEDIAN_CHI_SQUARE * cells / np.maximum(cells - 2, 1)
    of_counts = np.where(cells >= _FEWEST_FOR_DISPERSION, np.maximum(scatter, 1), 1)
    of_rates = np.where(cells >= _FEWEST_FOR_SCATTER, np.maximum(scatter, 1e-6), 1)
    return np.where(counted, of_counts, of_rates)


def _scoring(cells: Cells, years: Array, size: int) -> tuple[Array, Array]:
    """The mode of each schedule's posterior and its covariance, by Fisher's scoring."""
    taken = years > 0
    schedule, age, width = cells.schedule[taken], cells.age[taken], cells.width[taken]
    years, seen = years[taken], cells.rate[taken]
    points, covariance = np.tile(_PRIOR_MEAN, (size, 1)), np.empty((size, 2, 2))
    prior, moving = np.tile(np.diag(_PRIOR_SD**-2), (size, 1, 1)), np.ones(size, dtype=bool)
    for _ in range(_ROUNDS):
        rate, slopes = _rates_and_slopes(points[schedule], age, width)
        score, information = (_PRIOR_MEAN - points) / _PRIOR_SD**2, prior.copy()
        np.add.at(score, schedule, slopes * (years * (seen - rate))[:, None])
        weighted = slopes * (years * rate)[:, None]
        np.add.at(information, schedule, weighted[:, :, None] * slopes[:, None, :])
        covariance[moving] = np.linalg.inv(information[moving])
        step = np.einsum("sij,sj->si", covariance, score) * moving[:, None]
        length = np.abs(step / _LONGEST_STEP).max(axis=1)
        points += step / np.maximum(length, 1)[:, None]
        moving = length > _SETTLED
        if not moving.any():
            break
    return points, covariance


def _rates_and_slopes(points: Array, age: Array, width: Array) -> tuple[Array, Array]:
    """Each interval's rate at its own point, and the (cells, 2) derivatives of its logarithm."""
    rates = _rates(points + _NUDGES[:, None, :], age, width)
    return rates[0], np.log(rates[1:] / rates[0]).T / _NUDGE


def _rates(points: Array, age: Array, width: Array) -> Array:
    """Deaths over person-years in the curve's own life table. `points` is (trials, cells, 2)."""
    odds, slope = np.exp(points[..., 0]), points[..., 1]
    rate: Array = kannisto(age + np.minimum(width, 1) / 2 - _PIVOT, odds, slope)
    wide = (width > 1).nonzero()[0]
    if not len(wide):
        return rate
    is_open = np.isinf(width[wide])
    span = np.where(is_open, np.maximum(_LONGEST_LIFE - age[wide], _SHORTEST_TAIL), width[wide])
    piece = span[:, None] / _PIECES
    middles = age[wide, None] + piece * (np.arange(_PIECES) + 0.5)
    hazard = kannisto(middles - _PIVOT, odds[:, wide, None], slope[:, wide, None])
    hazard = np.ascontiguousarray(hazard)  # or the order of a sum would depend on the batch
    met = (hazard * piece).cumsum(axis=2)
    dying = np.exp(hazard * piece - met) * -np.expm1(-hazard * piece)
    dying[..., -1] += is_open * np.exp(-met[..., -1])
    rate[:, wide] = dying.sum(axis=2) / (dying / hazard).sum(axis=2)
    return rate
