"""Polynomials in z, searched for as Chebyshev series over the fitted ages.

Over ages such as 60 to 100 the powers of z are nearly proportional, and the series' terms are not.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from mortflow.arrays import Array
from mortflow.laws.empirical_hazard import EmpiricalHazard

Span = tuple[float, float]


def polynomial(z: Any, coefficients: Sequence[Any]) -> Any:
    """c0 + c1 z + c2 z^2 + ..."""
    total, *others = coefficients
    for power, coefficient in enumerate(others, start=1):
        total = total + coefficient * (z if power == 1 else z**power)
    return total


def to_powers(span: Span, series: Sequence[Any]) -> list[Any]:
    """The coefficients of 1, z, z^2, ... from those of the Chebyshev series."""
    return _combined(_conversion(span, len(series), Chebyshev), series)


def to_series(span: Span, powers: Sequence[Any]) -> list[Any]:
    return _combined(_conversion(span, len(powers), Polynomial), powers)


def through(empirical: EmpiricalHazard, values: Array, weight: Array, terms: int) -> list[Array]:
    """The coefficients of the weighted least-squares polynomial along the last axis."""
    span = (float(empirical.z[0]) - 0.5, float(empirical.z[-1]) + 0.5)
    basis = np.array([Chebyshev.basis(degree, span)(empirical.z) for degree in range(terms)])
    return to_powers(span, least_squares(basis, values, weight))


def least_squares(basis: Array, values: Array, weight: Array) -> list[Array]:
    """The multiple of each of `basis` (..., terms, ages) that best gives `values` (..., ages)."""
    share = weight / np.maximum(weight.sum(axis=-1, keepdims=True), 1e-300)
    weighted = np.nan_to_num(basis * share[..., None, :])
    normal = (weighted[..., :, None, :] * np.nan_to_num(basis)[..., None, :, :]).sum(axis=-1)
    normal = normal + (1e-12 * normal + 1e-200) * np.eye(basis.shape[-2])
    target = (weighted * values[..., None, :]).sum(axis=-1, keepdims=True)
    return list(np.moveaxis(np.linalg.solve(normal, target)[..., 0], -1, 0))


@lru_cache(maxsize=64)
def _conversion(span: Span, terms: int, given: type) -> Array:
    """Row i says how much each given coefficient adds to the i-th of the other kind."""
    matrix = np.zeros((terms, terms))
    for degree in range(terms):
        if given is Chebyshev:
            converted = Chebyshev.basis(degree, span).convert(kind=Polynomial).coef
        else:
            converted = Polynomial.basis(degree).convert(domain=span, kind=Chebyshev).coef
        matrix[: degree + 1, degree] = converted
    return matrix


def _combined(matrix: Array, coefficients: Sequence[Any]) -> list[Any]:
    return [
        sum(row[degree] * coefficients[degree] for degree in range(place, len(row)))
        for place, row in enumerate(matrix)
    ]
