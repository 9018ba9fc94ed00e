"""Mixtures of Gompertz subpopulations (Avraam, de Magalhães and Vasiev 2013), for any number.

Parameters come in threes, (rho_1, m0_1, beta_1, rho_2, ...), with shares rho at z = 0.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, reduce
from typing import Any, Literal

import numpy as np

from mortflow.arrays import Array
from mortflow.errors import MortflowError
from mortflow.laws import mixture_starts
from mortflow.laws.domains import FREE, POSITIVE
from mortflow.laws.law import Chart, Law, Values

Form = Literal["discrete", "continuous"]

_SHARE = POSITIVE.limited(1e-12, 1)
_ODDS = POSITIVE.limited(1e-12, 1e12)
_LEVEL = POSITIVE.limited(1e-150, 1e3)
_SLOPE = FREE.limited(-5, 5)
_TINY = 1e-300


def yearly_course(z: Array, m0: Any, beta: Any) -> tuple[Any, Any]:
    """One subpopulation's q and the logarithm of its survival, at z = 0, 1, 2, ..."""
    rate = m0 * np.exp(np.minimum(beta * z, 400))
    dying = np.minimum(rate / (1 + rate / 2), 1)  # without the cap, m > 2 leaves negative lives
    log_surviving = np.log(np.maximum(1 - dying, 1e-100))
    return dying, np.cumsum(log_surviving, axis=-1) - log_surviving


def cumulative_hazard(z: Array, m0: Any, beta: Any) -> Any:
    """One subpopulation's, in the continuous form."""
    slope = np.where(np.abs(beta) < 1e-9, beta + 2e-9, beta)
    return m0 / slope * np.expm1(slope * z)


def discrete_qx(z: Array, *parameters: Any) -> Any:
    if z.min() < 0:
        raise MortflowError(
            "the subpopulations start at the age origin, so no age may be below it."
        )
    every = np.arange(z.max() + 1)
    deaths, alive = _TINY, _TINY
    for rho, m0, beta in _in_threes(parameters):
        dying, log_survivors = yearly_course(every, m0, beta)
        survivors = rho * np.exp(np.maximum(log_survivors, -300))
        deaths, alive = deaths + survivors * dying, alive + survivors
    dying = deaths / alive
    return dying if np.array_equal(z, every) else np.take(dying, z.astype(int), axis=-1)


def continuous_integral(z: Array, *parameters: Any) -> Any:
    logs = (
        np.log(rho) - cumulative_hazard(z, m0, beta) for rho, m0, beta in _in_threes(parameters)
    )
    return -reduce(np.logaddexp, logs)


def continuous_hazard(z: Array, *parameters: Any) -> Any:
    whole = continuous_integral(z, *parameters)
    return sum(
        rho * m0 * np.exp(beta * z + (whole - cumulative_hazard(z, m0, beta)))
        for rho, m0, beta in _in_threes(parameters)
    )


def survivors(parameters: Array, form: Form, years: int) -> Array:
    """Each subpopulation's share of the births still alive at z = 0 to `years`.

    Parameters (..., 3 groups) give (..., groups, years + 1).
    """
    rho, m0, beta = (parameters[..., first::3, None] for first in range(3))
    z = np.arange(years + 1.0)
    with np.errstate(over="ignore"):
        logs = (
            yearly_course(z, m0, beta)[1] if form == "discrete" else -cumulative_hazard(z, m0, beta)
        )
    alive: Array = rho * np.exp(logs)
    return alive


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


def _in_threes(parameters: Sequence[Any]) -> Iterator[tuple[Any, Any, Any]]:
    return zip(parameters[0::3], parameters[1::3], parameters[2::3], strict=True)


_DISCRETE = (
    r"q(z) = \frac{\sum_j S_j(z) \, q_j(z)}{\sum_j S_j(z)}, \quad "
    r"m_j(z) = m_{0,j} \, e^{\beta_j z}"
)
_CONTINUOUS = r"\mu(z) = \frac{\sum_j S_j(z) \, m_{0,j} \, e^{\beta_j z}}{\sum_j S_j(z)}"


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
        starts=lambda sketch: [
            dict(zip(parameters, np.moveaxis(family, -1, 0), strict=True))
            for family in mixture_starts.families(sketch, groups)
        ],
        chart=_by_odds(groups),
        integral=None if discrete else continuous_integral,
        latex=_DISCRETE if discrete else _CONTINUOUS,
    )


def _split_last(groups: int) -> Callable[..., Values]:
    """The same curve with one more subpopulation: the last becomes two equal halves."""

    def split(**named: Any) -> Values:
        twin = {f"{name}_{groups}": named[f"{name}_{groups - 1}"] for name in ("m0", "beta")}
        half = named[f"rho_{groups - 1}"] / 2
        return twin | {f"rho_{groups - 1}": half, f"rho_{groups}": half}

    return split


def _by_odds(groups: int) -> Chart:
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

    return Chart({f"odds_{j}": _ODDS for j in others} | lines, to_parameters, from_parameters)
