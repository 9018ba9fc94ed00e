"""The nine laws of old-age mortality that Feehan (2018) compares."""

from typing import Any

import numpy as np

from mortflow.arrays import Array
from mortflow.laws import old_age_starts as starts
from mortflow.laws.domains import FREE, NON_NEGATIVE, POSITIVE
from mortflow.laws.law import Reparametrisation, Values, law


@law(alpha=POSITIVE, beta=FREE, starts=starts.gompertz, suits="adulthood")
def gompertz(z: Array, alpha: Array, beta: Array) -> Array:
    """Rises by the same factor at every age."""
    return alpha * np.exp(beta * z)


@law(alpha=POSITIVE, beta=POSITIVE, starts=starts.kannisto, suits="old_age")
def kannisto(z: Array, alpha: Array, beta: Array) -> Array:
    """A logistic curve that levels off at 1."""
    odds = alpha * np.exp(beta * z)
    return odds / (1 + odds)


@law(
    alpha=POSITIVE,
    beta=POSITIVE,
    starts=starts.weibull,
    integral=lambda z, alpha, beta: alpha / beta * z**beta,  # exact where z = 0 is singular
    suits="adulthood",
)
def weibull(z: Array, alpha: Array, beta: Array) -> Array:
    """A power of age, so its fit depends on the age origin."""
    return alpha * z ** (beta - 1)


@law(
    alpha=POSITIVE,
    beta=FREE,
    gamma=NON_NEGATIVE,
    nests=(gompertz,),
    starts=starts.makeham,
    suits="adulthood",
)
def makeham(z: Array, alpha: Array, beta: Array, gamma: Array) -> Array:
    """Gompertz plus a risk that does not depend on age."""
    return gamma + alpha * np.exp(beta * z)


@law(
    alpha=POSITIVE,
    beta=POSITIVE,
    delta=NON_NEGATIVE,
    nests={gompertz: dict, kannisto: lambda alpha, beta: {"delta": alpha}},
    starts=starts.beard,
    suits="old_age",
)
def beard(z: Array, alpha: Array, beta: Array, delta: Array) -> Array:
    """Gompertz with gamma frailty; levels off at alpha / delta."""
    growth = np.exp(beta * z)
    return alpha * growth / (1 + delta * growth)


@law(
    alpha=FREE,
    beta=FREE,
    gamma=FREE,
    nests={gompertz: lambda alpha, beta: {"alpha": np.log(alpha)}},
    starts=starts.log_quadratic,
    suits="old_age",
)
def log_quadratic(z: Array, alpha: Array, beta: Array, gamma: Array) -> Array:
    """A parabola on the log scale; slows down when gamma is negative."""
    return np.exp(alpha + beta * z + gamma * z**2)


@law(
    alpha=POSITIVE,
    beta=POSITIVE,
    gamma=NON_NEGATIVE,
    delta=NON_NEGATIVE,
    nests=(beard, makeham),
    starts=starts.logistic,
    suits="old_age",
)
def logistic(z: Array, alpha: Array, beta: Array, gamma: Array, delta: Array) -> Array:
    """Beard's law plus a risk that does not depend on age."""
    growth = np.exp(beta * z)
    return gamma + alpha * growth / (1 + delta * growth)


@law(
    alpha=POSITIVE,
    beta=POSITIVE,
    gamma=NON_NEGATIVE,
    delta=NON_NEGATIVE,
    nests={logistic: lambda alpha, beta, gamma, delta: {"alpha": alpha + gamma * delta}},
    starts=starts.perks,
    suits="old_age",
)
def perks(z: Array, alpha: Array, beta: Array, gamma: Array, delta: Array) -> Array:
    """The logistic law in other parameters, which also let it fall with age."""
    growth = np.exp(beta * z)
    return (gamma + alpha * growth) / (1 + delta * growth)


def _from_ends(span: tuple[float, float], low: Any, rise: Any, gamma: Any, delta: Any) -> Values:
    first, last = (np.arctan(gamma * (z - delta)) for z in span)
    beta = rise / (last - first)
    return {"alpha": low - beta * first, "beta": beta, "gamma": gamma, "delta": delta}


def _to_ends(span: tuple[float, float], alpha: Any, beta: Any, gamma: Any, delta: Any) -> Values:
    first, last = (alpha + beta * np.arctan(gamma * (z - delta)) for z in span)
    return {"low": first, "rise": last - first, "gamma": gamma, "delta": delta}


# Along Lynch-Brown's ridges alpha and beta grow together and nearly cancel. The hazards at the two
# ends of the data stay put, and a positive lower one keeps the hazard positive at every fitted age.
_BY_ITS_ENDS = Reparametrisation(
    {
        "low": POSITIVE.limited(1e-9, 1e9),
        "rise": POSITIVE.limited(1e-9, 1e9),
        "gamma": POSITIVE.limited(1e-4, 1e3),
        "delta": FREE.limited(-2e3, 2e3),
    },
    _from_ends,
    _to_ends,
)


@law(
    alpha=FREE,
    beta=POSITIVE,
    gamma=POSITIVE,
    delta=FREE,
    chart=_BY_ITS_ENDS,
    starts=starts.lynch_brown,
    suits="old_age",
)
def lynch_brown(z: Array, alpha: Array, beta: Array, gamma: Array, delta: Array) -> Array:
    """An arctangent, steepest at z = delta."""
    return alpha + beta * np.arctan(gamma * (z - delta))
