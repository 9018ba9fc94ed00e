"""Wald standard errors, from the expected information, or for single lives the observed."""

import numpy as np

from mortflow.arrays import Array, Indices
from mortflow.fitting.fits import Fits
from mortflow.fitting.objectives import EXACT
from mortflow.fitting.problem import Problem
from mortflow.fitting.scoring_step import localise
from mortflow.laws.dual import Dual

_NUDGE = 1e-3
"""In standard errors."""


def dispersion(fits: Fits) -> Array:
    """1 for a likelihood; the residual variance for least squares, NaN with no spare ages."""
    if fits.problem.objective.likelihood:
        return np.ones(len(fits.loss))
    spare = fits.cells - fits.law.size
    return np.where(spare > 0, fits.loss / np.maximum(spare, 1), np.nan)


def inverse(information: Array) -> Array:
    """Invert matrices whose rows differ in size by many powers of ten."""
    diagonal = np.diagonal(information, axis1=1, axis2=2)
    unit = np.where(diagonal > 1e-290, 1 / np.sqrt(np.maximum(diagonal, 1e-290)), 0.0)
    scale = unit[:, :, None] * unit[:, None, :]
    ridge = 1e-14 * np.eye(information.shape[1])
    inverted: Array = np.linalg.inv(np.nan_to_num(information * scale) + ridge) * scale
    return inverted


def covariance(fits: Fits) -> Array:
    """(schedules, parameters, parameters). NaN unless the status is `ok`: on a bound or a ridge
    the estimates are not normal, however large the sample."""
    problem, size = fits.problem, len(fits.law.parameters)
    result = np.full((len(fits.loss), size, size), np.nan)
    rows = np.flatnonzero(fits.status == "ok")
    if not len(rows):
        return result
    points = fits.points[rows]
    with np.errstate(all="ignore"):
        information = _information(problem, points, rows)
        scale = problem.scale(points)
        duals = [Dual(points[:, i], {i: scale[:, i]}) for i in range(points.shape[1])]
        change = np.zeros((len(rows), size, points.shape[1]))
        for place, parameter in enumerate(problem.parameters(duals)):
            for index, slope in getattr(parameter, "partials", {}).items():
                change[:, place, index] = slope
        result[rows] = change @ inverse(information) @ change.transpose(0, 2, 1)
    result *= dispersion(fits)[:, None, None]
    return result


def _information(problem: Problem, points: Array, rows: Indices) -> Array:
    """What `exact` gives the solver is rough, so there it is taken from changes in the score."""
    local, _, _ = localise(problem, points, rows, problem.evaluate(points, rows)[0])
    if problem.objective.name != EXACT:
        return local.information
    sizes = _NUDGE / np.sqrt(np.diagonal(local.information, axis1=1, axis2=2))
    columns = []
    for axis, size in zip(np.eye(points.shape[1]), sizes.T, strict=True):
        sides = (local.after(sign * axis * size[:, None]) for sign in (-1, 1))
        below, above = (localise(problem, side, rows, problem.value[rows])[0] for side in sides)
        columns.append((below.gradient - above.gradient) / (2 * size[:, None]))
    curvature = np.stack(columns, axis=1)
    curvature = (curvature + curvature.transpose(0, 2, 1)) / 2
    scaled = np.nan_to_num(curvature * sizes[:, :, None] * sizes[:, None, :])
    # So near a ridge that differences cannot see the curvature, the rough value is the safer.
    is_peak = np.linalg.eigvalsh(scaled)[:, 0] > 0
    return np.where(is_peak[:, None, None], curvature, local.information)


def standard_errors(fits: Fits) -> Array:
    """(schedules, parameters), NaN where `covariance` is."""
    return np.sqrt(np.abs(np.diagonal(covariance(fits), axis1=1, axis2=2)))
