"""Mixtures of Gompertz subpopulations (Avraam, de Magalhães and Vasiev 2013), for any number.

Parameters come in threes, (rho_1, m0_1, beta_1, rho_2, ...), with shares rho at z = 0.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from mortflow.arrays import Array
from mortflow.errors import MortflowError
from mortflow.laws import mixture_starts
from mortflow.laws.domains import FREE, POSITIVE
from mortflow.laws.law import Law, Reparametrisation, Values
from mortflow.laws.mixture_formulas import (
    Form,
    continuous_hazard,
    continuous_integral,
    discrete_qx,
    survivors,
)

_SHARE = POSITIVE.limited(1e-12, 1)
_ODDS = POSITIVE.limited(1e-12, 1e12)
_LEVEL = POSITIVE.limited(1e-150, 1e3)
_SLOPE = FREE.limited(-5, 5)


def median_lifetimes(alive: Array) -> Array:
    """The z by which half of each subpopulation has died, from `survivors`; NaN if none is."""
    courses = (alive / alive[..., :1]).reshape(-1, alive.shape[-1])
    z = np.arange(alive.shape[-1])
    medians = [np.interp(-0.5, -course, z, right=np.nan) for course in courses]
    return np.reshape(medians, alive.shape[:-1])


def in_order(parameters: Array, form: Form, years: int) -> Array:
    """The same mixtures, their subpopulations sorted by median lifetime, then by falling m0.

    The mean would mislead: with a negative beta, a few of an infant group never die.
    """
    medians = median_lifetimes(survivors(parameters, form, years))
    groups = parameters.reshape(*medians.shape, 3)
    order = np.lexsort((-groups[..., 1], medians), axis=-1)
    return np.take_along_axis(groups, order[..., None], axis=-2).reshape(parameters.shape)


_DISCRETE = (
    r"q(z) = \frac{\sum_j S_j(z) \, q_j(z)}{\sum_j S_j(z)}, \quad "
    r"m_j(z) = m_{0,j} \, e^{\beta_j z}"
)
_CONTINUOUS = r"\mu(z) = \frac{\sum_j S_j(z) \, m_{0,j} \, e^{\beta_j z}}{\sum_j S_j(z)}"
_DISCRETE_TEXT = (
    "qx = the mean over the living of m_j / (1 + m_j / 2), with m_j = m0_j * exp(beta_j * z)"
)
_CONTINUOUS_TEXT = "hazard = the mean over the living of m0_j * exp(beta_j * z)"


def mixture(groups: int, form: Form = "discrete") -> Law:
    """The heterogeneous Gompertz law with `groups` subpopulations."""
    if groups < 1:
        raise MortflowError(f"a population cannot have {groups} subpopulations.")
    return _mixture(groups, form)


@cache
def _mixture(groups: int, form: Form) -> Law:
    numbers = range(1, groups + 1)
    domains = {"rho": _SHARE, "m0": _LEVEL, "beta": _SLOPE}
    parameters = {f"{name}_{j}": domain for j in numbers for name, domain in domains.items()}
    discrete = form == "discrete"
    formula = discrete_qx if discrete else continuous_hazard

    def function(z: Array, *values: Any, **named: Any) -> Any:
        return formula(z, *values, *(named[name] for name in list(parameters)[len(values) :]))

    return Law(
        "heterogeneous_gompertz" if discrete else "heterogeneous_gompertz_continuous",
        function,
        parameters,
        description=f"A mixture of {groups} Gompertz subpopulations, "
        + ("dying year by year." if discrete else "in continuous age."),
        gives="qx" if discrete else "hazard",
        nests={_mixture(groups - 1, form): _split_last(groups)} if groups > 1 else {},
        starts=lambda empirical: [
            dict(zip(parameters, np.moveaxis(family, -1, 0), strict=True))
            for family in mixture_starts.families(empirical, groups)
        ],
        reparametrisation=_by_odds(groups),
        integral=None if discrete else continuous_integral,
        latex=_DISCRETE if discrete else _CONTINUOUS,
        plain_text=_DISCRETE_TEXT if discrete else _CONTINUOUS_TEXT,
        suits="whole_life",
    )


def _split_last(groups: int) -> Callable[..., Values]:
    """The same curve with one more subpopulation: the last becomes two equal halves."""

    def split(**named: Any) -> Values:
        twin = {f"{name}_{groups}": named[f"{name}_{groups - 1}"] for name in ("m0", "beta")}
        half = named[f"rho_{groups - 1}"] / 2
        return twin | {f"rho_{groups - 1}": half, f"rho_{groups}": half}

    return split


def _by_odds(groups: int) -> Reparametrisation:
    """Each share as odds against the last, so that the shares always sum to 1."""
    others = range(1, groups)
    lines = {
        f"{name}_{j}": domain
        for j in range(1, groups + 1)
        for name, domain in (("m0", _LEVEL), ("beta", _SLOPE))
    }

    def to_parameters(_: tuple[float, float], **named: Any) -> Values:
        last = 1 / (1 + sum(named[f"odds_{j}"] for j in others))
        shares = {f"rho_{j}": named[f"odds_{j}"] * last for j in others}
        return named | shares | {f"rho_{groups}": last}

    def from_parameters(_: tuple[float, float], **named: Any) -> Values:
        return named | {f"odds_{j}": named[f"rho_{j}"] / named[f"rho_{groups}"] for j in others}

    return Reparametrisation(
        {f"odds_{j}": _ODDS for j in others} | lines, to_parameters, from_parameters
    )
