"""Two-parameter likelihood: q and the shape of the force together (Puzey, section 3.16).

With mu(u) = m f(u) and G the integral of f, the best m for any shape is D / sum of (G(t) - G(s)).
That leaves one equation in the steepness y = ln(mu(1) / mu(0)). It is smooth at y = 0, where the
thesis's pair of equations is 0/0 and had to be bridged by interpolation (section 5.13).
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import factorial

import numpy as np
from numpy.polynomial.polynomial import polyval

from mortflow.arrays import Array, Indices
from mortflow.records.estimates import Outcome, RateEstimates
from mortflow.records.estimating_sums import EstimatingSums, smooth_enough
from mortflow.records.experience import Experience
from mortflow.records.roots import falling_root

_STEEPNESS_RANGE = (-20.0, 20.0)
_STEP = 1e-4
# Below this the closed forms cancel, and eight terms of a series are exact.
_SMALL = 0.01


@dataclass(frozen=True)
class Family:
    terms: Callable[[Array, Array], tuple[Array, Array, Array]]
    """From y and u to G(u), and the derivatives in y of ln f(u) and of G(u)."""
    shape: Callable[[Array, Array], Array]
    """From y and h to b or c."""


def _with_series(x: Array, direct: Array, coefficients: list[float]) -> Array:
    small = np.abs(x) < _SMALL
    direct[small] = polyval(x[small], coefficients)
    return direct


def _hyperbolic_terms(y: Array, u: Array) -> tuple[Array, Array, Array]:
    x, dk = -np.expm1(-y) * u, np.exp(-y)
    f = 1 / (1 - u + u * dk)
    mean = _with_series(x, np.log(f) / x, [1 / (j + 1) for j in range(8)])
    rise = _with_series(x, (f - mean) / x, [(j + 1) / (j + 2) for j in range(8)])
    return u * mean, u * f * dk, u**2 * rise * dk


def _gompertz_terms(y: Array, u: Array) -> tuple[Array, Array, Array]:
    x = y * u
    mean = _with_series(x, np.expm1(x) / x, [1 / factorial(j + 1) for j in range(8)])
    series = [(j + 1) / factorial(j + 2) for j in range(8)]
    return u * mean, u, u**2 * _with_series(x, (np.exp(x) - mean) / x, series)


HYPERBOLIC = Family(_hyperbolic_terms, lambda y, h: y / h)
GOMPERTZ = Family(_gompertz_terms, lambda y, h: np.exp(y))


def free_shape_estimate(family: Family, at_risk: int, experience: Experience) -> RateEstimates:
    """Maximum likelihood if `at_risk` is 0, and its analogue with weights over P(u) if it is -1."""
    estimates = RateEstimates.before_solving(experience.deaths, experience.exposure)
    if at_risk < 0:
        estimates.rule_out(experience.has_gap, Outcome.GAP)
    cells = estimates.unsolved()
    for exact in (False, True):
        points = experience.points(at_risk, exact=exact)
        with np.errstate(all="ignore"):
            y, h, error = _solve(family, points, cells)
        estimates.fill(cells, h, error)
        estimates.shape[cells] = family.shape(y, h)
        shortened = points.cell_rows.sizes[cells] < experience.steps.cell_rows.sizes[cells]
        cells = cells[shortened & ~smooth_enough(h, y)]
    estimates.rule_out(estimates.outcome == Outcome.NO_SOLUTION, Outcome.SHAPE_AT_EDGE)
    return estimates


def _solve(family: Family, points: EstimatingSums, cells: Indices) -> tuple[Array, Array, Array]:
    def profile(y: Array, some: Indices) -> tuple[Array, Array]:
        """The score in y, and the best h at that y."""
        rows = points.take(some)
        total = rows.cell_rows.total
        integral, log_rise, integral_rise = family.terms(rows.cell_rows.spread(y), rows.time)
        level = total(rows.deaths) / total(rows.leaving * integral)
        score = total(rows.deaths * log_rise) - level * total(rows.leaving * integral_rise)
        return score, level * family.terms(y, np.ones(len(y)))[0]

    y = falling_root(
        lambda trial, some: profile(trial, some)[0], cells, np.zeros(len(cells)), _STEEPNESS_RANGE
    )
    (score_up, h_up), (score_down, h_down) = profile(y + _STEP, cells), profile(y - _STEP, cells)
    information = (score_down - score_up) / (2 * _STEP)
    drift = np.log(h_up / h_down) / (2 * _STEP)
    # The level at a fixed shape is independent of the shape. In the analogue h does not drift.
    rows = points.take(cells)
    variance = rows.cell_rows.total(rows.squares) / rows.cell_rows.total(rows.deaths) ** 2
    return y, profile(y, cells)[1], np.sqrt(variance + drift**2 / information)
