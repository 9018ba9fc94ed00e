"""Bases in which the sum of squared differences of a curve is a plain weighted sum of squares."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mortflow.arrays import Array

_DEGREE = 3
_KNOTS_OF_YOUTH = (2, 3, 5, 8, 11, 13, 15, 17, 19, 21, 24, 27)
"""Close where rates turn sharply: in the fall after infancy, and on the way up to the hump."""
_ADULT_KNOTS = range(30, 151, 3)


@dataclass(frozen=True)
class Basis:
    """The curve `vectors @ c` has the roughness `roughness @ c**2`."""

    vectors: Array
    """(points, coefficients), with orthonormal columns."""
    roughness: Array
    """(coefficients,), in descending order. The last are 0: those of polynomials."""


def differences(points: int, order: int) -> Array:
    """(points - order, points): the matrix that takes differences."""
    return np.diff(np.eye(points), order, axis=0)


@lru_cache(maxsize=32)
def free_basis(points: int, order: int) -> Basis:
    """Any curve at all, as in Whittaker and Henderson's method."""
    return _turned(np.eye(points), order)


@lru_cache(maxsize=32)
def spline_basis(first_age: int, points: int, order: int) -> Basis:
    """Cubic splines over single ages. Their roughness is still that of the curve's values."""
    from scipy.interpolate import BSpline

    last_age = first_age + points - 1
    inner = [age for age in (*_KNOTS_OF_YOUTH, *_ADULT_KNOTS) if first_age + 1 < age < last_age - 1]
    knots = np.array([*[first_age] * (_DEGREE + 1), *inner, *[last_age] * (_DEGREE + 1)], float)
    splines = BSpline.design_matrix(np.arange(first_age, last_age + 1.0), knots, _DEGREE)
    return _turned(np.linalg.qr(splines.toarray())[0], order)


def _turned(orthonormal: Array, order: int) -> Basis:
    size = orthonormal.shape[1]
    if size <= order:
        return Basis(orthonormal, np.zeros(size))
    _, singular, turn = np.linalg.svd(np.diff(orthonormal, order, axis=0))
    return Basis(orthonormal @ turn.T, np.append(singular[: size - order] ** 2, np.zeros(order)))
