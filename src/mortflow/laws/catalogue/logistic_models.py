"""The two three-parameter logistic laws of the thesis on the 1893 cohort."""

from typing import Any

import numpy as np

from mortflow.arrays import Array
from mortflow.laws import old_age_starts
from mortflow.laws.catalogue.old_age import gompertz, kannisto
from mortflow.laws.domains import NON_NEGATIVE, POSITIVE
from mortflow.laws.empirical_hazard import EmpiricalHazard, line
from mortflow.laws.law import Reparametrisation, Values, law

_HIGHEST_PLATEAU = 1e8


def _from_middle(span: tuple[float, float], level: Any, beta: Any, curb: Any) -> Values:
    alpha = level * curb * np.exp(-beta * sum(span) / 2)
    return {"alpha": alpha, "beta": beta, "kappa": 1 / curb}


def _to_middle(span: tuple[float, float], alpha: Any, beta: Any, kappa: Any) -> Values:
    return {"level": kappa * alpha * np.exp(beta * sum(span) / 2), "beta": beta, "curb": 1 / kappa}


# Data that do not slow down send kappa to infinity and alpha to 0. Their product stays put, and
# so does the Gompertz hazard that it gives in the middle of the fitted ages.
_BY_ITS_MIDDLE = Reparametrisation(
    {
        "level": POSITIVE,
        "beta": POSITIVE.limited(1e-6, 1e3),
        "curb": POSITIVE.limited(1 / _HIGHEST_PLATEAU, 1e8),
    },
    _from_middle,
    _to_middle,
)


def _k_starts(empirical: EmpiricalHazard) -> list[Values]:
    """Beard's S-curves, and for a fit without bounds some that rise faster than Gompertz's."""
    families: list[Values] = [
        {"alpha": beard["delta"], "beta": beard["beta"], "kappa": beard["alpha"] / beard["delta"]}
        for beard in old_age_starts.beard(empirical)
    ]
    kappa = -empirical.hazard.max(axis=1, keepdims=True) * np.array([0.3, 1, 3, 10, 30, 100])
    hazard = empirical.hazard[:, None]
    log_odds = np.log(hazard / (hazard - kappa[..., None]))
    intercept, beta = line(empirical.z, log_odds, empirical.weight[:, None])
    return [*families, {"alpha": -np.exp(intercept), "beta": beta, "kappa": kappa}]


def _g_starts(empirical: EmpiricalHazard) -> list[Values]:
    """Makeham's rising curves, which are the same while the hazard is low."""
    return old_age_starts.makeham(empirical)[:2]


@law(
    alpha=POSITIVE,
    beta=POSITIVE,
    kappa=POSITIVE,
    nests={
        gompertz: lambda alpha, beta: {
            "alpha": alpha / _HIGHEST_PLATEAU,
            "kappa": _HIGHEST_PLATEAU,
        },
        kannisto: lambda alpha, beta: {"kappa": 1.0},
    },
    starts=_k_starts,
    chart=_BY_ITS_MIDDLE,
    integral=lambda z, alpha, beta, kappa: kappa / beta * np.log1p(alpha * np.exp(beta * z)),
    suits="old_age",
)
def logistic_k(z: Array, alpha: Array, beta: Array, kappa: Array) -> Array:
    """A logistic curve that levels off at kappa; Beard's law in other parameters."""
    odds = alpha * np.exp(beta * z)
    return kappa * odds / (1 + odds)


def _g_integral(z: Array, alpha: Array, beta: Array, gamma: Array) -> Array:
    return gamma * z + np.log1p(alpha * np.exp(beta * z)) / beta


@law(
    alpha=POSITIVE,
    beta=POSITIVE.limited(1e-6, 1e3),
    gamma=NON_NEGATIVE,
    nests=(kannisto,),
    starts=_g_starts,
    integral=_g_integral,
    suits="old_age",
)
def logistic_g(z: Array, alpha: Array, beta: Array, gamma: Array) -> Array:
    """Kannisto's law plus a risk that does not depend on age."""
    odds = alpha * np.exp(beta * z)
    return odds / (1 + odds) + gamma
