"""Signs of the errors that fake a slowdown: heaping, excess centenarians and rough rates.

No law is exactly true for half a million lives, so none of the checks asks whether a law fits.
Heaping and dispersion are measured about a polynomial that follows any smooth curve, and
centenarians against the most that a credible slowdown allows.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from scipy.special import chdtrc, ndtr, stdtr

from mortflow.arrays import Array, Mask
from mortflow.fitting.fits import fit_law
from mortflow.fitting.observed import Observed
from mortflow.laws.catalogue.old_age import gompertz
from mortflow.laws.domains import FREE
from mortflow.laws.empirical_hazard import EmpiricalHazard
from mortflow.laws.law import Law, Values, law
from mortflow.studies.deceleration.lookalikes import counts_of

CHECKS = ("heaping", "centenarians", "dispersion")
LOWEST_PLATEAU = 0.5
"""Validated lives past 105 have about even odds of dying in a year, a hazard near 0.7."""

_FEWEST_EXPECTED = 5
_FEWEST_SPARE_AGES = 2
_AGES_PER_DEGREE, _DEGREES = 4, (2, 14)
_ROUND_AGES = (5, 10, 100)
"""Heaping is looked for at the multiples of each."""
_CENTENARY, _LEAD_IN = 100, 15


@dataclass(frozen=True)
class Roughness:
    """How each cohort's rates scatter about a smooth curve. NaN where too few ages can tell."""

    residuals: Array
    """(cohorts, ages), Pearson's."""
    dispersion: Array
    spare_ages: Array
    heaping: Array
    """The excess of the log hazard at the round ages where it is clearest."""
    heaping_p_value: Array

    @property
    def inflation(self) -> Array:
        """The factor for variances: the dispersion, but never less than binomial."""
        return np.fmax(self.dispersion, 1)


def roughness(observed: Observed) -> Roughness:
    deaths, alive = counts_of(observed)
    rough_q = fit_law(gompertz, observed, "binomial", observed.age[0]).qx(
        observed.age, observed.width
    )
    used = alive * np.minimum(rough_q, 1 - rough_q) >= _FEWEST_EXPECTED
    cells = used.sum(axis=1)
    degrees = np.clip(cells // _AGES_PER_DEGREE, *_DEGREES)
    spare = np.where(cells - degrees - 1 >= _FEWEST_SPARE_AGES, cells - degrees - 1, np.nan)
    residuals, (heaping, p) = np.full(alive.shape, np.nan), np.full((2, len(alive)), np.nan)
    kept = replace(observed, alive=np.where(used, alive, 0))
    round_ages = np.array([observed.age % step == 0 for step in _ROUND_AGES]) & (
        observed.width == 1
    )
    reach = float(observed.age[-1] + observed.width[-1] - observed.age[0])
    for degree in np.unique(degrees[spare > 0]):
        rows = np.flatnonzero((degrees == degree) & (spare > 0))
        smooth = fit_law(_polynomial(degree, reach), kept.take(rows), "binomial", observed.age[0])
        hazard = smooth.cumulative_hazard(observed.age, observed.width)
        with np.errstate(all="ignore"):
            q = -np.expm1(-hazard)
            spread = np.where(used[rows], np.sqrt(alive[rows] * q * (1 - q)), np.nan)
            residuals[rows] = (deaths[rows] - alive[rows] * q) / spread
            leverage = alive[rows] * (1 - q) * hazard / spread
        basis = _legendre(observed.age + observed.width / 2 - observed.age[0], degree, reach)
        for row, scale in zip(rows, leverage, strict=True):
            heaping[row], p[row] = _heaping(residuals[row], scale, basis, round_ages)
    return Roughness(residuals, np.nansum(residuals**2, axis=1) / spare, spare, heaping, p)


def _legendre(z: Array, degree: int, reach: float) -> Array:
    return np.asarray(np.polynomial.legendre.legvander(2 * z / reach - 1, degree), dtype=float)


@cache
def _polynomial(degree: int, reach: float) -> Law:
    """A log hazard that is a polynomial in z, from 0 to `reach`."""
    names = [f"c{power}" for power in range(degree + 1)]

    def hazard(z: Array, *coefficients: Any) -> Any:
        terms = zip(coefficients, _legendre(z, degree, reach).T, strict=True)
        return np.exp(sum(coefficient * term for coefficient, term in terms))

    def starts(sketch: EmpiricalHazard) -> list[Values]:
        alpha, beta = sketch.log_line()
        rise = beta * reach / 2
        return [dict.fromkeys(names, 0.0) | {"c0": np.log(alpha) + rise, "c1": rise}]

    return Law("polynomial", hazard, dict.fromkeys(names, FREE), starts=starts)


def _heaping(residuals: Array, scale: Array, basis: Array, round_ages: Mask) -> tuple[float, float]:
    """Score tests for a step up in the log hazard at each set of round ages, as one-sided t-tests.

    Each is judged against the scatter that is left, so that hard winters do not pass for heaping.
    A winter moves a residual in proportion to `scale`, and the ages are weighted accordingly.
    """
    used = np.isfinite(residuals)
    spare = used.sum() - basis.shape[1] - 1
    sets = round_ages[round_ages[:, used].any(axis=1)]
    if spare < _FEWEST_SPARE_AGES or not len(sets):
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
    binomial = np.mean(weight**2)
    scatter = np.maximum((rest @ rest - excess**2 * information) / spare, binomial)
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
    free = fit_law(_with_step, window, "binomial", start, known=known)
    step = free.estimates[:, 2]
    root = np.sqrt(np.maximum(2 * (known[_slowest].loss - free.loss), 0) / inflation)
    curve = replace(free, points=free.points * [1, 1, 0])
    least = curve.cumulative_hazard(window.age[later], window.width[later]).sum(axis=1)
    enough = counts_of(window)[1][:, later][:, 0] >= _FEWEST_EXPECTED
    return np.where(enough, ndtr(np.sign(step) * root), np.nan), least


def centenarians(observed: Observed, inflation: Array) -> dict[str, Array]:
    """Whether too many reach 100, or too few die afterwards."""
    deaths, alive = counts_of(observed)
    reaching, least = _shortfall(observed, _CENTENARY - 5, _CENTENARY, inflation)
    staying, _ = _shortfall(observed, _CENTENARY, np.inf, inflation)
    before = (observed.age >= _CENTENARY - 5) & (observed.age < _CENTENARY)
    with np.errstate(all="ignore"):
        ratio = np.prod(1 - deaths[:, before] / alive[:, before], axis=1) / np.exp(-least)
    return {
        "centenarians_alive": alive[:, observed.age == _CENTENARY].sum(axis=1),
        "centenarians_ratio": np.where(np.isfinite(reaching), ratio, np.nan),
        "centenarians_p_value": np.minimum(2 * np.fmin(reaching, staying), 1),
    }


def check(observed: Observed, rough: Roughness, significance: float) -> dict[str, np.ndarray]:
    """The columns of the table of checks. The three share `significance` between them."""
    columns: dict[str, np.ndarray] = {
        "heaping_excess": rough.heaping,
        "heaping_p_value": rough.heaping_p_value,
        **centenarians(observed, rough.inflation),
        "dispersion": rough.dispersion,
        "dispersion_p_value": chdtrc(rough.spare_ages, rough.dispersion * rough.spare_ages),
    }
    flags = {
        f"{name}_flagged": columns[f"{name}_p_value"] <= significance / len(CHECKS)
        for name in CHECKS
    }
    return columns | flags | {"flagged": np.any(list(flags.values()), axis=0)}
