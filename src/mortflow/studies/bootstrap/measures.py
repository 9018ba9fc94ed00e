"""What follows from a law's parameters: life expectancy, and curves of hazard and survival.

Parameters are (fits, parameters), and survival starts from the first fitted age.
"""

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.laws import integration
from mortflow.studies.bootstrap.design import Case

_LAST_AGE = 130
_INFANT_AGES = (1 / 64, 1 / 16, 1 / 4, 1 / 2)
_EXTINCT = 1e-12
_SILER_PARTS = {
    "immature": (1, 1, 0, 0, 1),
    "constant": (0, 1, 1, 0, 1),
    "senescent": (0, 1, 0, 1, 1),
}
"""Factors that switch off the other two of Siler's risks."""


def quantities(case: Case, parameters: Array) -> dict[str, Array]:
    """The parameters themselves, the expectation of life, and for Siler the share who mature."""
    found = dict(zip(case.law.parameters, parameters.T, strict=True))
    found["life_expectancy"] = life_expectancy(case, parameters)
    if case.law.name == "siler" and case.origin == case.observed.age[0] == 0:
        found["surviving_immaturity"] = np.exp(-found["a1"] / found["b1"])
    return found


def years_extrapolated(case: Case) -> float:
    """How much of the fitted life expectancy is lived beyond the fitted ages."""
    own, end = case.estimate[None], case.observed.age[-1] + case.observed.width[-1]
    return float(life_expectancy(case, own)[0] - life_expectancy(case, own, min(end, _LAST_AGE))[0])


def life_expectancy(case: Case, parameters: Array, last: float = _LAST_AGE) -> Array:
    """Up to age `last`: by Simpson's rule, or for a law of yearly q with deaths spread evenly."""
    first = case.observed.age[0]
    edges = _with_infants(case, np.arange(first, max(last, first + 1) + 0.5))
    middles = (edges[:-1] + edges[1:]) / 2
    if case.law.gives == "qx":
        return np.asarray(np.trapezoid(_survival(case, parameters, edges), edges))
    alive = _survival(case, parameters, np.union1d(edges, middles))
    years: Array = (alive[:, :-1:2] + 4 * alive[:, 1::2] + alive[:, 2::2]) / 6 * np.diff(edges)
    return np.asarray(years.sum(axis=1))


def curve_points(case: Case) -> pd.DataFrame:
    """What each column of `curves` holds."""
    levels = [list(_components(case)), ["hazard", "survival"], list(_curve_ages(case))]
    return pd.MultiIndex.from_product(levels, names=["component", "measure", "age"]).to_frame(False)


def curves(case: Case, parameters: Array) -> Array:
    """(fits, points)"""
    ages, found = _curve_ages(case), []
    for factors in _components(case).values():
        found.append(integration.hazard(case.law, parameters * factors, ages, case.origin))
        found.append(_survival(case, parameters * factors, ages))
    return np.concatenate(found, axis=1)


def _components(case: Case) -> dict[str, Array]:
    parts = _SILER_PARTS if case.law.name == "siler" else {}
    return {"total": np.ones(1)} | {name: np.array(each) for name, each in parts.items()}


def _curve_ages(case: Case) -> Array:
    """Every year for thirty years, where a hazard can turn sharply, and then every other."""
    first, last = case.observed.age[0], case.observed.age[-1] + case.observed.width[-1]
    years = np.arange(last - first)
    return _with_infants(case, np.append(first + years[(years < 30) | (years % 2 == 0)], last))


def _with_infants(case: Case, ages: Array) -> Array:
    return np.union1d(ages, _INFANT_AGES) if ages[0] == 0 and case.law.gives == "hazard" else ages


def _survival(case: Case, parameters: Array, ages: Array) -> Array:
    steps = integration.cumulative_hazard(
        case.law, parameters, ages[:-1], np.diff(ages), case.origin
    )
    start = np.where(np.isnan(parameters[:, :1]), np.nan, 0.0)
    with np.errstate(all="ignore"):
        alive = np.exp(-np.cumsum(np.concatenate([start, steps], axis=1), axis=1))
    # A steep law overflows long after its last survivor has died.
    return np.where(np.logical_or.accumulate(alive < _EXTINCT, axis=1), 0.0, alive)
