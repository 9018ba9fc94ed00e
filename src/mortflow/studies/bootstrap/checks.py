"""Does the law fit the schedule? The bootstrap takes it to be true, and cannot tell by itself."""

from typing import NamedTuple

import numpy as np

from mortflow.arrays import Array
from mortflow.fitting.dispersion import FEWEST_EXPECTED
from mortflow.fitting.goodness import LEVEL
from mortflow.fitting.observed import Observed
from mortflow.fitting.residual_tests import chi_square, runs_test
from mortflow.fitting.simulation import expected_tables
from mortflow.laws import integration
from mortflow.lifetables.rates import ratio
from mortflow.studies.bootstrap.design import Case

_HARMLESS_MISS = 0.01
"""A smoothed table runs in waves round any law, which matters only where they are large."""


class Goodness(NamedTuple):
    median_miss: float
    """Of the data's q from the fitted one, as a share."""
    dispersion: float
    """Pearson's chi-square per degree of freedom; NaN without counts."""
    runs_p_value: float
    overdispersed: bool
    law_fits: bool
    drawn_dispersion: float = np.nan
    """For rates without counts, the dispersion if they were those of a cohort of the drawn size."""

    @property
    def widening(self) -> float:
        """The factor by which the data's scatter about the law exceeds that of the drawn tables."""
        return float(np.sqrt(self.dispersion)) if self.overdispersed else 1.0


def goodness(case: Case) -> Goodness:
    if case.status == "failed":
        return Goodness(np.nan, np.nan, np.nan, overdispersed=False, law_fits=False)
    seen = case.observed.probabilities()[0]
    misses = ratio(seen, case.qx(case.estimate)) - 1
    misses = misses[np.isfinite(misses) & (seen > 0)]
    counted = case.observed.deaths is not None
    residuals = _pearson_residuals(case)
    pearson, freedom, p = chi_square(residuals, case.law.size)
    dispersion, scattered = float(pearson / freedom), bool(p < LEVEL)
    typical = float(np.median(np.abs(misses)))
    _, runs = runs_test(residuals if counted else misses)
    law_fits = not (scattered or (runs < LEVEL and typical > _HARMLESS_MISS))
    if counted:
        return Goodness(typical, dispersion, runs, scattered, law_fits)
    # The size is our choice, so it can show a misfit but is no ground for widening an interval.
    return Goodness(typical, np.nan, runs, False, law_fits, drawn_dispersion=dispersion)


def _pearson_residuals(case: Case) -> Array:
    seen = case.observed
    if seen.deaths is None:
        given = seen.probabilities()
        cohort = expected_tables(seen.age, seen.width, given, case.radix, seen.width / 2)
        seen = Observed(seen.age, seen.width, deaths=cohort.deaths, alive=cohort.alive)
    assert seen.deaths is not None
    if seen.alive is not None and (seen.exposure is None or case.objective != "poisson"):
        qx = case.qx(case.estimate)
        expected, variance = seen.alive[0] * qx, seen.alive[0] * qx * (1 - qx)
    else:
        mx = integration.mx(case.law, case.estimate, seen.age, seen.width, case.origin)
        expected = variance = np.asarray(seen.exposure)[0] * mx
    used = np.isfinite(seen.deaths[0]) & (expected >= FEWEST_EXPECTED) & (variance > 0)
    residuals: Array = (seen.deaths[0] - expected)[used] / np.sqrt(variance[used])
    return residuals
