"""The checks on a bootstrap: does the law fit, and which of its estimates can be trusted?

The bootstrap takes the law to be true, and cannot tell by itself whether it fits.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.fitting.dispersion import FEWEST_EXPECTED
from mortflow.fitting.goodness import LEVEL
from mortflow.fitting.observed import Observed
from mortflow.fitting.residual_tests import chi_square, runs_test
from mortflow.fitting.simulation import expected_tables
from mortflow.laws import integration
from mortflow.lifetables.rates import ratio
from mortflow.studies.bootstrap.design import Case
from mortflow.studies.bootstrap.settings import NEGLIGIBLE_BIAS, PRECISE_CV
from mortflow.tables.plausibility import possible_expectancy

_HARMLESS_MISS = 0.01
"""A smoothed table runs in waves round any law, which matters only where they are large."""
_EXACT = 1e-6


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
    scatter_tested: bool = False
    """Whether enough deaths are expected for Pearson's test."""
    rates_from_law: bool = False
    """Whether the data are the law itself, as when its parameters were given."""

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
    found = Goodness(
        typical,
        dispersion,
        runs,
        scattered,
        law_fits,
        scatter_tested=not np.isnan(dispersion),
        rates_from_law=len(misses) == len(seen) and bool((np.abs(misses) < _EXACT).all()),
    )
    if counted:
        return found
    # The size is our choice, so it can show a misfit but is no ground for widening an interval.
    return found._replace(dispersion=np.nan, overdispersed=False, drawn_dispersion=dispersion)


def checked(case: Case, table: pd.DataFrame, widening: float) -> pd.DataFrame:
    """Add intervals that allow for dispersion, and withhold a life expectancy that cannot be."""
    is_parameter = table["quantity"].isin(list(case.law.parameters))
    lowest = [domain.lower for domain in case.law.parameters.values()]
    lowest += [0.0] * int((~is_parameter).sum())
    highest = np.where(table["quantity"] == "surviving_immaturity", 1, np.inf)
    for end in ("lower", "upper"):
        widened = table[end] + (widening - 1) * (table[end] - table["estimate"])
        table[f"widened_{end}"] = np.clip(widened, lowest, highest) if widening > 1 else table[end]
    settled = (
        case.status != "unidentified"
        and 2 * table["draws"].iloc[0] >= case.study.settings.histories
    )
    table["determined"] = ~is_parameter | settled
    life = table["quantity"] == "life_expectancy"
    years = table.loc[life, ["estimate", "widened_lower", "widened_upper"]].to_numpy()
    table["possible"] = ~life | bool(possible_expectancy(case.observed.age[0], years).all())
    table.loc[~table["possible"], table.select_dtypes("float").columns] = np.nan
    judged = is_parameter & settled & table["cv"].notna()
    return table.assign(
        biased=judged & (table["relative_bias"].abs() > NEGLIGIBLE_BIAS),
        imprecise=judged & (table["cv"] > PRECISE_CV),
    )


def overview(estimates: pd.DataFrame) -> pd.DataFrame:
    """A row for each quantity, over the schedules that determine it."""
    found = []
    for quantity, every in estimates.groupby("quantity", sort=False):
        rows = every[every["determined"]].dropna(subset="cv").sort_values("estimate")
        found.append(
            {
                "quantity": quantity,
                "schedules": len(rows),
                "biased": rows["biased"].sum(),
                "imprecise": rows["imprecise"].sum(),
                "median_cv": rows["cv"].median(),
                "extremes_apart": len(rows) > 1
                and rows["widened_upper"].iloc[0] < rows["widened_lower"].iloc[-1],
            }
        )
    return pd.DataFrame(found)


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
