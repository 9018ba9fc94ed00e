"""How many ages would have to be overstated for a schedule with no slowdown to show this one.

A share of those recorded at the first age are younger by a fixed number of years, and stay so.
They die more slowly, so they make up more and more of the survivors, and the recorded rates bend.
A calendar year is taken as a stationary population of such cohorts.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from mortflow.arrays import Array
from mortflow.fitting.fits import Fits, fit_law
from mortflow.laws.law import Law
from mortflow.studies.deceleration.lookalikes import Lookalikes
from mortflow.studies.deceleration.significance import SlowdownTest

SHARES = np.array([0, 0.005, 0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5])


def recorded(true: Law, share: float, years: float, start: float) -> Law:
    """The law by recorded age, when Gompertz or Makeham is `true` and z = `start` comes first."""

    def parts(z: Array, alpha: Any, beta: Any) -> tuple[Any, Any, Any]:
        """The log survival of the truthful and of the younger, and the latter's relative risk."""
        risk = np.exp(-beta * years)
        cumulative = alpha / beta * (np.exp(beta * z) - np.exp(beta * start))
        return np.log1p(-share) - cumulative, np.log(share) - risk * cumulative, risk

    def hazard(z: Array, alpha: Any, beta: Any, gamma: Any = 0.0) -> Any:
        truthful, younger, risk = parts(z, alpha, beta)
        overstated = np.exp(younger - np.logaddexp(truthful, younger))
        return gamma + alpha * np.exp(beta * z) * (1 - overstated * (1 - risk))

    def integral(z: Array, alpha: Any, beta: Any, gamma: Any = 0.0) -> Any:
        truthful, younger, _ = parts(z, alpha, beta)
        return gamma * z - np.logaddexp(truthful, younger)

    return replace(true, function=hazard, integral=integral) if share else true


def recorded_risk(null: Fits, design: Lookalikes, share: float, years: float) -> Array:
    """The risk by recorded age, from the true law that brings it closest to the observed rates."""
    problem = null.problem
    law = recorded(null.law, share, years, problem.span[0])
    starts, objective = null.estimates[:, None], problem.objective.name
    return design.risk(
        fit_law(law, problem.observed, objective, null.age_origin, starts=starts, search=False)
    )


def share_needed(
    test: SlowdownTest, null: Fits, design: Lookalikes, ratios: Array, years: float
) -> Array:
    """The least share at which the expected counts give these `ratios`; inf if over a half."""
    expected = [design.expected(recorded_risk(null, design, share, years)) for share in SHARES[1:]]
    roots = np.sqrt(test.ratio_on(design.kind.stacked(expected))).reshape(len(expected), -1).T
    needed = np.where(ratios == 0, 0.0, np.nan)
    for index in np.flatnonzero((ratios > 0) & np.isfinite(roots).all(axis=1)):
        reached = np.maximum.accumulate(np.append(0, roots[index]))
        needed[index] = np.interp(np.sqrt(ratios[index]), reached, SHARES, right=np.inf)
    return needed
