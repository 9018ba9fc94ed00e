"""The ageing rate, the age at which it starts to fall, and the plateau, by the logistic law.

That law holds Gompertz, Makeham, Beard and Kannisto, so its intervals do not take the answer for
granted. Each is a profile-likelihood interval, found by writing the law so that the quantity is one
of its parameters. `inflation` is the factor by which variances exceed those of chance.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mortflow.arrays import Array, Mask
from mortflow.fitting.data_kinds import counts_kind
from mortflow.fitting.fits import Fits
from mortflow.fitting.problem import Problem
from mortflow.fitting.profiles import profile_intervals
from mortflow.fitting.solver import solve
from mortflow.laws.domains import FREE, NON_NEGATIVE, POSITIVE
from mortflow.laws.law import Law, law
from mortflow.normal import normal_quantile

_GRID_STEP = 0.5
_LATE = 0.8


class Interval(NamedTuple):
    """All NaN where the logistic law itself is not identified. An open end is infinite."""

    estimate: Array
    lower: Array
    upper: Array


@law(rate=POSITIVE, hazard=POSITIVE, saturation=NON_NEGATIVE, background=NON_NEGATIVE)
def _by_ageing_rate(
    z: Array, rate: Array, hazard: Array, saturation: Array, background: Array
) -> Array:
    """At z = 0: the ageing rate, the hazard, delta, and gamma over the rest of the hazard."""
    growth = np.exp(rate * (1 + saturation) * (1 + background) * z)
    rising = (1 + saturation) * growth / (1 + saturation * growth)
    return hazard / (1 + background) * (background + rising)


@law(inverse=NON_NEGATIVE, alpha=POSITIVE, beta=POSITIVE, gamma=NON_NEGATIVE)
def _by_plateau(z: Array, inverse: Array, alpha: Array, beta: Array, gamma: Array) -> Array:
    """Perks's form, with one over the plateau, which is 0 if there is none."""
    rising = alpha * np.exp(beta * z)
    return (gamma + rising) / (1 + inverse * rising)


@law(onset=FREE, hazard=POSITIVE, beta=POSITIVE, bend=NON_NEGATIVE.limited(0, 1))
def _by_onset(z: Array, onset: Array, hazard: Array, beta: Array, bend: Array) -> Array:
    """The ageing rate peaks at `onset`, where the hazard is `bend` times the plateau."""
    growth = np.exp(beta * (z - onset))
    return hazard * (bend + growth) / (1 + bend * growth)


def late_age(ages: ArrayLike) -> float:
    """The age at which schedules' ageing rates are compared: 100 for ages 80 to 104."""
    each = np.unique(ages)
    wanted = each[0] + _LATE * (each[-1] + 1 - each[0])
    return float(each[np.abs(each - wanted).argmin()])


def ageing_rates(logistic: Fits, ages: Array, inflation: Array, level: float) -> Interval:
    """The slope of the log hazard at exact `ages`; each array is (schedules, ages)."""
    alpha, beta, gamma, delta = _parameters(logistic)
    found = []
    for age in ages:
        growth = np.exp(beta * (age - logistic.age_origin))
        rising = alpha * growth / (1 + delta * growth)
        rate = beta / (1 + delta * growth) * rising / (gamma + rising)
        points = [rate, gamma + rising, delta * growth, gamma / rising]
        found.append(_profile(_by_ageing_rate, points, age, logistic, inflation, level))
    return Interval(*np.stack(found, axis=-1))


def plateau(logistic: Fits, inflation: Array, level: float) -> Interval:
    """The level that the hazard tends to."""
    alpha, beta, gamma, delta = _parameters(logistic)
    height = alpha + gamma * delta
    points = [delta / height, height, beta, gamma]
    inverse = _profile(_by_plateau, points, logistic.age_origin, logistic, inflation, level)
    with np.errstate(divide="ignore"):
        return Interval(1 / inverse.estimate, 1 / inverse.upper, 1 / inverse.lower)


def onset(fits: Mapping[str, Fits], inflation: Array, level: float) -> Interval:
    """The age at which the ageing rate peaks: -inf if before the fitted ages, inf if after.

    The profile is taken on a grid, since it may be flat or have two peaks. It ends in Beard's law,
    whose ageing rate has always been falling, and Makeham's, in which it never falls.
    """
    logistic = fits["logistic"]
    alpha, beta, gamma, delta = _parameters(logistic)
    first, last = logistic.problem.span
    with np.errstate(all="ignore"):
        peak = np.log(gamma / (delta * (alpha + gamma * delta))) / (2 * beta)
    peak = np.where(delta == 0, np.inf, peak)
    grid = np.append(np.arange(first, last, _GRID_STEP), last)
    losses = np.column_stack([fits["beard"].loss, _onset_losses(fits, grid), fits["makeham"].loss])
    heights = np.sqrt(2 * np.maximum(losses - logistic.loss[:, None], 0) / inflation[:, None])
    threshold = normal_quantile(level)
    limits = np.full((2, len(peak)), np.nan)
    for index in np.flatnonzero(~np.isnan(peak)):
        places = np.array([-np.inf, *grid, np.inf, peak[index]])
        order = np.argsort(places, kind="stable")
        places, height = places[order], np.append(heights[index], 0)[order]
        limits[0, index] = _first_crossing(places, height, threshold)
        limits[1, index] = _first_crossing(places[::-1], height[::-1], threshold)
    peak = np.select([peak < first, peak > last], [-np.inf, np.inf], peak)
    lower = np.where(limits[0] < first, -np.inf, np.minimum(limits[0], last))
    upper = np.where(limits[1] > last, np.inf, np.maximum(limits[1], first))
    return Interval(*(z + logistic.age_origin for z in (peak, lower, upper)))


def _onset_losses(fits: Mapping[str, Fits], grid: Array) -> Array:
    """(schedules, grid): the best loss with the peak held at each z, from two bends."""
    logistic, origin = fits["logistic"], fits["logistic"].age_origin
    problem = Problem(_by_onset, logistic.problem.objective, logistic.problem.observed, origin)
    alpha, beta, gamma, delta = (column[:, None] for column in logistic.estimates.T)
    hazard, slope = logistic.hazard(grid + origin), fits["gompertz"].estimates[:, 1:]
    with np.errstate(all="ignore"):
        bend = np.sqrt(gamma * delta / (alpha + gamma * delta))
    shapes = [{"beta": slope, "bend": 0.02}, {"beta": beta, "bend": bend}]
    starts = np.stack([problem.points({"onset": grid, "hazard": hazard} | one) for one in shapes])
    rows = np.broadcast_to(np.arange(len(hazard))[:, None], starts.shape[:-1]).ravel()
    points = starts.reshape(len(rows), -1)
    fixed: Mask = np.broadcast_to(np.arange(_by_onset.size) == 0, points.shape)
    paths = solve(problem, points, rows, fixed=fixed, tolerance=1e-5, iterations=100)
    losses = paths.loss.reshape(starts.shape[:-1]).min(axis=0)
    return problem.objective.reported(losses.T, problem.value, problem.weight).T


def _first_crossing(places: Array, heights: Array, threshold: float) -> float:
    inside = int(np.argmax(heights <= threshold))
    if inside == 0:
        return float(places[0])
    pair = [inside, inside - 1]
    if not np.isfinite([places[pair], heights[pair]]).all():
        return float(places[inside - 1])
    return float(np.interp(threshold, heights[pair], places[pair]))


def _parameters(logistic: Fits) -> Array:
    return np.where(logistic.determined, logistic.estimates.T, np.nan)


def _profile(
    form: Law, points: list[Array], origin: float, logistic: Fits, inflation: Array, level: float
) -> Interval:
    """The interval of the first parameter of `form`, in which the logistic fit is `points`."""
    observed = logistic.problem.observed
    kind = counts_kind(observed)
    fewer = kind.with_cells(observed, *(each / inflation[:, None] for each in kind.cells(observed)))
    problem = Problem(form, logistic.problem.objective, fewer, origin)
    fits = replace(logistic, problem=problem, age_origin=origin, points=np.column_stack(points))
    lower, upper = profile_intervals(fits, level, only=list(form.parameters)[:1])
    return Interval(points[0], lower[:, 0], upper[:, 0])
