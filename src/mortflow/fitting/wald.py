"""Wald standard errors, from the expected information."""

import numpy as np

from mortflow.arrays import Array
from mortflow.fitting.fits import Fits
from mortflow.fitting.scoring_step import localise
from mortflow.laws.dual import Dual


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
        local, _, _ = localise(problem, points, rows, problem.evaluate(points, rows)[0])
        scale = problem.scale(points)
        duals = [Dual(points[:, i], {i: scale[:, i]}) for i in range(points.shape[1])]
        change = np.zeros((len(rows), size, points.shape[1]))
        for place, parameter in enumerate(problem.parameters(duals)):
            for index, slope in getattr(parameter, "partials", {}).items():
                change[:, place, index] = slope
        result[rows] = change @ inverse(local.information) @ change.transpose(0, 2, 1)
    result *= dispersion(fits)[:, None, None]
    return result


def standard_errors(fits: Fits) -> Array:
    """(schedules, parameters), NaN where `covariance` is."""
    return np.sqrt(np.abs(np.diagonal(covariance(fits), axis1=1, axis2=2)))
