"""Whether counts bear out the standard errors of a fit, by the checks of a comparison."""

from dataclasses import dataclass, replace

import numpy as np

from mortflow.fitting.data_kinds import KINDS, Counts
from mortflow.fitting.dispersion import HIGH_DISPERSION, scatter
from mortflow.fitting.fits import Fits
from mortflow.fitting.goodness import LEVEL, tests_of_fit
from mortflow.fitting.problem import Problem
from mortflow.tables.schedules import Key
from mortflow.wording import span

DEATHS_PER_PARAMETER = 10
"""With fewer, estimates are far from normal."""


@dataclass(frozen=True)
class CountCheck:
    key: Key
    verdict: str
    dispersion: float
    """NaN unless it is beyond chance."""
    few: bool


def count_checks(keys: list[Key], fits: Fits) -> list[CountCheck]:
    """One for each schedule that was fitted, if the objective is a likelihood of counts."""
    problem, fitted = fits.problem, fits.status != "failed"
    kind = KINDS.get(problem.objective.name)
    if not isinstance(kind, Counts) or not fitted.any():
        return []
    # With its own columns alone, a table that has both kinds of count is checked as it was fitted.
    cells = [np.where(problem.weight > 0, each, 0.0) for each in kind.cells(problem.observed)]
    counts = kind.with_cells(problem.observed, *cells)
    fits = replace(fits, problem=Problem(fits.law, problem.objective, counts, fits.age_origin))
    found = scatter(counts)
    verdict = tests_of_fit(fits, found)["verdict"]
    dispersion = np.where(found.p_value < LEVEL, found.dispersion, np.nan)
    few = cells[0].sum(axis=1) < DEATHS_PER_PARAMETER * fits.law.size
    return [
        CountCheck(keys[at], verdict[at], dispersion[at], few[at]) for at in fitted.nonzero()[0]
    ]


def count_cautions(checks: list[CountCheck]) -> dict[str, list[Key]]:
    """Each sentence, with the schedules of which it is true."""
    dispersed = [check for check in checks if check.dispersion >= HIGH_DISPERSION]
    times = np.array([check.dispersion for check in dispersed])
    cases = {
        f"the variance of deaths is {span(times, '.1f')} times what chance gives, so the standard "
        f"errors should be {span(times**0.5, '.1f')} times as large.": dispersed,
        "the law misses the shape of the rates, so its parameters describe a curve and not the "
        "people. Try other ages or another law.": [c for c in checks if c.verdict == "misses"],
        "the deaths scatter far less than chance would, as if they were graduated or derived, so "
        "the standard errors may not apply.": [c for c in checks if c.verdict == "too_smooth"],
        f"under {DEATHS_PER_PARAMETER} deaths for each parameter are few, so the standard errors "
        "are rough.": [c for c in checks if c.few],
    }
    return {said: [check.key for check in found] for said, found in cases.items() if found}
