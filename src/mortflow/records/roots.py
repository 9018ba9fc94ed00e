"""Solve one equation in one unknown for many cells at once."""

from collections.abc import Callable

import numpy as np

from mortflow.arrays import Array, Indices

Equation = Callable[[Array, Indices], Array]
"""From trial values for some cells, and those cells in rising order, to the equation's values."""

# On the logit scale. Beyond q = 1 - 1e-6 rounding decides the sign of an equation.
_LOGIT_RANGE = (-200.0, 14.0)
_STEP = 1e-5


def falling_root(
    equation: Equation, cells: Indices, start: Array, limits: tuple[float, float]
) -> Array:
    """The nearest point to `start` at which the equation falls through 0; NaN if there is none.

    The search widens from the start, since terms blow up towards the limits.
    """
    from scipy.optimize.elementwise import find_root

    if not len(cells):
        return np.empty(0)
    with np.errstate(all="ignore"):
        near = np.clip(start, *limits)
        at_start = equation(near, cells)
        direction = np.where(at_start > 0, 1.0, -1.0)
        far = np.full(len(cells), np.nan)
        searching = np.flatnonzero(np.isfinite(at_start))
        step = 0.05
        while len(searching):
            trial = np.clip(near[searching] + step * direction[searching], *limits)
            signed = equation(trial, cells[searching]) * direction[searching]
            far[searching[signed < 0]] = trial[signed < 0]
            onward = (signed >= 0) & (trial > limits[0]) & (trial < limits[1])
            searching = searching[onward]
            near[searching] = trial[onward]
            step *= 2

        roots = np.full(len(cells), np.nan)
        found = np.isfinite(far)
        if found.any():
            bracket = np.minimum(near, far)[found], np.maximum(near, far)[found]
            tolerances = {"xatol": 1e-12, "xrtol": 0.0}
            result = find_root(equation, bracket, args=(cells[found],), tolerances=tolerances)
            roots[found] = np.where(result.success, result.x, np.nan)
    return roots


def solve_level(equation: Equation, cells: Indices, crude_rate: Array) -> Array:
    """The h = -ln(1 - q) at which `equation`, actual less expected deaths, is 0."""
    start = np.log(np.expm1(np.minimum(crude_rate, 3.0)))
    logit = falling_root(
        lambda trial, some: equation(np.logaddexp(0, trial), some), cells, start, _LOGIT_RANGE
    )
    return np.log1p(np.exp(logit))


def relative_error(equation: Equation, cells: Indices, h: Array, variance: Array) -> Array:
    """The standard error of ln h: the equation's standard deviation over its slope in ln h."""
    with np.errstate(all="ignore"):
        rise = equation(h * np.exp(_STEP), cells) - equation(h * np.exp(-_STEP), cells)
        error: Array = np.sqrt(np.maximum(variance, 0)) * 2 * _STEP / np.abs(rise)
    return np.where(np.isfinite(error), error, np.nan)
