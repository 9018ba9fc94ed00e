"""How far deaths scatter about a smooth curve, against what chance alone would give.

No law is exactly true for half a million lives. So the curve is a polynomial in the log hazard
that can follow any of them, and a law's misfit does not count as noise.
"""

from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np

from mortflow.arrays import Array, Indices, Mask
from mortflow.fitting.data_kinds import counts_kind
from mortflow.fitting.fits import fit_law
from mortflow.fitting.observed import Observed
from mortflow.laws.catalogue.old_age import gompertz
from mortflow.laws.domains import FREE
from mortflow.laws.dual import weighted_sum
from mortflow.laws.empirical_hazard import EmpiricalHazard
from mortflow.laws.law import Law, Values

FEWEST_EXPECTED = 5
"""Deaths, and survivors where they are counted, that an age needs for its residual to be used."""
MANY_DEATHS = 4 * FEWEST_EXPECTED
"""So many deaths make an age count even if next to none are expected."""
FEWEST_SPARE_AGES = 2
HIGH_DISPERSION = 2
"""From here on, ΔAIC is at least twice the difference that the data can vouch for."""
SMOOTH_FROM = 30
"""No polynomial follows infancy and the accident hump. Where enough ages remain, they go unused."""

_YEARS_PER_DEGREE, _DEGREES = 4, (2, 14)
_ENOUGH_AGES = 8


@dataclass(frozen=True)
class Scatter:
    """Of each schedule of a batch. NaN where too few ages can tell."""

    residuals: Array
    """(schedules, ages), Pearson's."""
    sensitivity: Array
    """(schedules, ages): how far a residual moves with the logarithm of the hazard."""
    degrees: Indices
    spare_ages: Array
    basis: Array
    """(ages, powers): the terms of the polynomial, up to the highest degree."""

    @property
    def dispersion(self) -> Array:
        """Pearson's chi-square per degree of freedom."""
        dispersion: Array = np.nansum(self.residuals**2, axis=1) / self.spare_ages
        return dispersion

    @property
    def p_value(self) -> Array:
        from scipy.special import chdtrc

        p: Array = chdtrc(self.spare_ages, self.dispersion * self.spare_ages)
        return p

    @property
    def inflation(self) -> Array:
        """The factor for variances: the dispersion, but never less than chance gives."""
        return np.fmax(self.dispersion, 1)


def scatter(observed: Observed) -> Scatter:
    kind, smooth = counts_kind(observed), _smooth_ages(observed.age)
    adult = observed.at(smooth)
    deaths, at_risk = kind.cells(adult)
    first, reach = adult.age[0], float(adult.age[-1] + adult.width[-1] - adult.age[0])
    line = kind.risk(fit_law(gompertz, adult, kind.objective, first), adult.age, adult.width)
    with np.errstate(invalid="ignore"):
        used = at_risk * kind.rarer_outcome(line) >= FEWEST_EXPECTED
    cells = used.sum(axis=1)
    years = (used * adult.width).sum(axis=1).astype(int)
    # Wide groups span much of the curve with few points, and half of those are kept to spare.
    degrees = np.clip(np.minimum(years // _YEARS_PER_DEGREE, cells // 2), *_DEGREES)
    spare = np.where(cells - degrees - 1 >= FEWEST_SPARE_AGES, cells - degrees - 1, np.nan)
    kept = kind.with_cells(adult, deaths, np.where(used, at_risk, 0))
    residuals, sensitivity = np.full((2, len(observed), len(observed.age)), np.nan)
    for degree in np.unique(degrees[spare > 0]):
        rows = np.flatnonzero((degrees == degree) & (spare > 0))
        curve = fit_law(_polynomial(degree, reach), kept.take(rows), kind.objective, first)
        risk, places = kind.risk(curve, adult.age, adult.width), np.ix_(rows, smooth)
        residuals[places] = kind.residuals(curve)
        with np.errstate(all="ignore"):
            sensitivity[places] = kind.sensitivity(risk) * np.sqrt(
                at_risk[rows] / kind.variance(risk)
            )
    spare[np.isnan(residuals).all(axis=1)] = np.nan
    basis = _legendre(observed.age + observed.width / 2 - first, _DEGREES[1], reach)
    return Scatter(residuals, sensitivity, degrees, spare, basis)


def _smooth_ages(age: Array) -> Mask:
    for youngest in (SMOOTH_FROM, 1):
        if (age >= youngest).sum() >= _ENOUGH_AGES:
            return age >= youngest
    return np.ones(len(age), bool)


def _legendre(z: Array, degree: int, reach: float) -> Array:
    return np.asarray(np.polynomial.legendre.legvander(2 * z / reach - 1, degree), dtype=float)


@cache
def _polynomial(degree: int, reach: float) -> Law:
    """A log hazard that is a polynomial in z, from 0 to `reach`."""
    names = [f"c{power}" for power in range(degree + 1)]

    @lru_cache(maxsize=2)  # the solver asks for the same ages at every step
    def basis(z: bytes) -> Array:
        return _legendre(np.frombuffer(z), degree, reach).T

    def hazard(z: Array, *coefficients: Any) -> Any:
        return np.exp(weighted_sum(coefficients, basis(z.tobytes())))

    def starts(sketch: EmpiricalHazard) -> list[Values]:
        alpha, beta = sketch.log_line()
        rise = beta * reach / 2
        return [dict.fromkeys(names, 0.0) | {"c0": np.log(alpha) + rise, "c1": rise}]

    return Law("polynomial", hazard, dict.fromkeys(names, FREE), starts=starts)
