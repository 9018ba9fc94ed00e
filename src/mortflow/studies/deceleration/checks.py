"""Signs of the errors that fake a slowdown: heaping, excess centenarians and rough rates.

No law is exactly true for half a million lives, so none of the checks asks whether a law fits.
Heaping and dispersion are measured about a polynomial that follows any smooth curve, and
centenarians against the most that a credible slowdown allows.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import ndtr, stdtr

from mortflow.arrays import Array, Mask
from mortflow.fitting.data_kinds import counts_kind
from mortflow.fitting.dispersion import FEWEST_EXPECTED, FEWEST_SPARE_AGES, Scatter
from mortflow.fitting.fits import fit_law
from mortflow.fitting.observed import Observed
from mortflow.laws.domains import FREE
from mortflow.laws.empirical_hazard import EmpiricalHazard
from mortflow.laws.law import Law, Values, law

CHECKS = ("heaping", "centenarians", "dispersion")
LOWEST_PLATEAU = 0.5
"""Validated lives past 105 have about even odds of dying in a year, a hazard near 0.7."""

_ROUND_AGES = (5, 10, 100)
"""Heaping is looked for at the multiples of each."""
_CENTENARY, _LEAD_IN = 100, 15


def heaping(observed: Observed, scatter: Scatter) -> dict[str, Array]:
    """The excess of the log hazard at the round ages where it is clearest, and its p-value."""
    round_ages = np.array([observed.age % step == 0 for step in _ROUND_AGES])
    round_ages &= observed.width == 1
    excess, p = np.full((2, len(observed)), np.nan)
    for row in np.flatnonzero(scatter.spare_ages > 0):
        basis = scatter.basis[:, : scatter.degrees[row] + 1]
        residuals, scale = scatter.residuals[row], scatter.sensitivity[row]
        excess[row], p[row] = _heaping(residuals, scale, basis, round_ages)
    return {"heaping_excess": excess, "heaping_p_value": p}


def _heaping(residuals: Array, scale: Array, basis: Array, round_ages: Mask) -> tuple[float, float]:
    """Score tests for a step up in the log hazard at each set of round ages, as one-sided t-tests.

    Each is judged against the scatter that is left, so that hard winters do not pass for heaping.
    A winter moves a residual in proportion to `scale`, and the ages are weighted accordingly.
    """
    used = np.isfinite(residuals)
    spare = used.sum() - basis.shape[1] - 1
    sets = round_ages[round_ages[:, used].any(axis=1)]
    if spare < FEWEST_SPARE_AGES or not len(sets):
        return np.nan, np.nan
    residuals, scale, basis, sets = residuals[used], scale[used], basis[used], sets[:, used]
    smooth, _ = np.linalg.qr(basis * scale[:, None])
    free = 1 - (smooth**2).sum(axis=1)
    winters = max(residuals @ residuals - free.sum(), 0) / (free @ scale**2)
    weight = 1 / np.sqrt(1 + winters * scale**2)
    smooth, _ = np.linalg.qr(basis * (weight * scale)[:, None])
    steps, rest = (
        cells - cells @ smooth @ smooth.T for cells in (weight * scale * sets, weight * residuals)
    )
    information = (steps**2).sum(axis=1)
    excess = steps @ rest / information
    chance = np.mean(weight**2)
    scatter = np.maximum((rest @ rest - excess**2 * information) / spare, chance)
    p = stdtr(spare, -excess * np.sqrt(information / scatter))
    return float(excess[p.argmin()]), float(min(len(sets) * p.min(), 1))


def _line(sketch: EmpiricalHazard) -> list[Values]:
    alpha, beta = sketch.log_line()
    return [{"level": np.log(alpha), "beta": beta, "step": 0.0}]


@law(level=FREE, beta=FREE, starts=_line)
def _slowest(z: Array, level: Array, beta: Array) -> Array:
    """Beard's law with the lowest credible plateau."""
    return LOWEST_PLATEAU / (1 + LOWEST_PLATEAU * np.exp(-level - beta * z))


@law(level=FREE, beta=FREE, step=FREE, nests=(_slowest,), starts=_line)
def _with_step(z: Array, level: Array, beta: Array, step: Array) -> Any:
    return _slowest(z, level, beta) * np.exp(step * (z >= 0))


def _shortfall(observed: Observed, start: int, end: float, inflation: Array) -> tuple[Array, Array]:
    """The p-value for too few deaths from age `start` to `end`, given the 15 years before; and the
    cumulative hazard that the slowest credible curve has there."""
    window = observed.at((observed.age >= start - _LEAD_IN) & (observed.age < end))
    later = window.age >= start
    if start not in window.age or (~later).sum() < _slowest.size:
        return np.full(len(observed), np.nan), np.full(len(observed), np.nan)
    known: dict[Law, Any] = {}
    kind = counts_kind(observed)
    free = fit_law(_with_step, window, kind.objective, start, known=known)
    step = free.estimates[:, 2]
    root = np.sqrt(np.maximum(2 * (known[_slowest].loss - free.loss), 0) / inflation)
    curve = replace(free, points=free.points * [1, 1, 0])
    age, width = window.age[later], window.width[later]
    least = (kind.hazard(kind.risk(curve, age, width), width) * width).sum(axis=1)
    enough = kind.cells(window)[1][:, later][:, 0] >= FEWEST_EXPECTED
    return np.where(enough, ndtr(np.sign(step) * root), np.nan), least


def centenarians(observed: Observed, inflation: Array) -> dict[str, Array]:
    """Whether too many reach 100, or too few die afterwards."""
    kind = counts_kind(observed)
    deaths, at_risk = kind.cells(observed)
    reaching, least = _shortfall(observed, _CENTENARY - 5, _CENTENARY, inflation)
    staying, _ = _shortfall(observed, _CENTENARY, np.inf, inflation)
    before = (observed.age >= _CENTENARY - 5) & (observed.age < _CENTENARY)
    with np.errstate(all="ignore"):
        hazards = kind.hazard(deaths / at_risk, observed.width) * observed.width
        ratio = np.exp(least - hazards[:, before].sum(axis=1))
    return {
        f"centenarians_{kind.at_risk}": at_risk[:, observed.age == _CENTENARY].sum(axis=1),
        "centenarians_ratio": np.where(np.isfinite(reaching), ratio, np.nan),
        "centenarians_p_value": np.minimum(2 * np.fmin(reaching, staying), 1),
    }


def check(observed: Observed, scatter: Scatter, significance: float) -> dict[str, np.ndarray]:
    """The columns of the table of checks. The three share `significance` between them."""
    columns: dict[str, np.ndarray] = {
        **heaping(observed, scatter),
        **centenarians(observed, scatter.inflation),
        "dispersion": scatter.dispersion,
        "dispersion_p_value": scatter.p_value,
    }
    flags = {
        f"{name}_flagged": columns[f"{name}_p_value"] <= significance / len(CHECKS)
        for name in CHECKS
    }
    return columns | flags | {"flagged": np.any(list(flags.values()), axis=0)}
