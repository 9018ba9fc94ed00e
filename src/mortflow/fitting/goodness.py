"""Whether a law fits at all, which being the best of several does not show."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from mortflow.arrays import Array, Mask
from mortflow.fitting.data_kinds import counts_kind, kind_of
from mortflow.fitting.dispersion import FEWEST_EXPECTED, MANY_DEATHS, Scatter
from mortflow.fitting.fits import Fits
from mortflow.fitting.residual_tests import TOO_SMOOTH, chi_square, runs_test
from mortflow.tables.schedules import Key, schedule_table

LEVEL = 0.01
"""Of each test of fit."""
VERDICTS = ("fits", "scattered", "misses", "too_smooth", "untested")
"""
fits        the deaths lie as near the law as chance would put them
scattered   they lie further off, but no further than from a smooth curve, and in no pattern
misses      the law has the wrong shape: a smooth curve does clearly better, or residuals run
too_smooth  the deaths scatter far less than chance would, as graduated ones do: no test applies
untested    there are too few deaths or ages to tell, or only rates and no runs in them
"""


def goodness_of_fit(
    keys: list[Key], fits: Mapping[str, Fits], scatter: Scatter | None
) -> pd.DataFrame:
    """A row per schedule and law. Rates have no `scatter`, and only their runs are tested."""
    each = [tests_of_fit(fit, scatter) for fit in fits.values()]
    columns = {name: np.stack([tests[name] for tests in each], axis=1) for name in each[0]}
    return schedule_table(keys, columns, law=list(fits))


def tests_of_fit(fits: Fits, scatter: Scatter | None) -> dict[str, np.ndarray]:
    """The columns of `goodness_of_fit` for one law."""
    every, unknown = kind_of(fits.problem.observed).residuals(fits), np.full(len(fits.loss), np.nan)
    residuals = every if scatter is None else np.where(_enough_deaths(fits), every, np.nan)
    pearson, spare, p = chi_square(residuals, fits.law.size)
    if scatter is None:
        pearson = p = unknown
    shape_p = unknown if scatter is None else _against_smooth_curve(fits, every, scatter)
    runs, runs_p = np.array([runs_test(row) for row in residuals]).T
    misses = (shape_p < LEVEL) | (runs_p < LEVEL) | ((p < LEVEL) & np.isnan(shape_p))
    too_smooth = (unknown if scatter is None else scatter.p_value) > TOO_SMOOTH
    cases = [too_smooth, misses, p < LEVEL, p >= LEVEL]
    return {
        "ages": np.isfinite(residuals).sum(axis=1),
        "pearson": pearson,
        "degrees_of_freedom": spare,
        "p_value": p,
        "shape_p_value": shape_p,
        "runs": np.where(runs > 1, runs, np.nan),
        "runs_p_value": runs_p,
        "verdict": np.select(cases, ["too_smooth", "misses", "scattered", "fits"], "untested"),
    }


def _enough_deaths(fits: Fits) -> Mask:
    """The ages at which residuals can be taken as normal."""
    observed = fits.problem.observed
    kind = counts_kind(observed)
    deaths, at_risk = kind.cells(observed)
    with np.errstate(all="ignore"):
        expected = at_risk * kind.rarer_outcome(kind.risk(fits, observed.age, observed.width))
        seen = at_risk * kind.rarer_outcome(deaths / at_risk)
    return (expected >= FEWEST_EXPECTED) | (seen >= MANY_DEATHS)


def _against_smooth_curve(fits: Fits, residuals: Array, scatter: Scatter) -> Array:
    """The F-test of what the polynomial gains on the law, against the scatter that it leaves."""
    from scipy.special import fdtrc

    gain = np.nansum(residuals**2 - scatter.residuals**2, axis=1)
    further = scatter.degrees + 1.0 - fits.law.size
    further[(further < 1) | np.isnan(fits.loss)] = np.nan
    p: Array = fdtrc(further, scatter.spare_ages, np.maximum(gain, 0) / further / scatter.inflation)
    return p
