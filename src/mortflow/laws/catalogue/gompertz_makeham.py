"""The family GM(r, s) of Forfar, McCutcheon and Wilkie (1988), with which actuaries graduate."""

from functools import cache
from typing import Any

import numpy as np

from mortflow.arrays import Array
from mortflow.errors import MortflowError
from mortflow.laws import polynomials
from mortflow.laws.catalogue.old_age import gompertz, makeham
from mortflow.laws.domains import FREE
from mortflow.laws.empirical_hazard import EmpiricalHazard
from mortflow.laws.law import Law, Reparametrisation
from mortflow.laws.names import gm_orders

MOST_TERMS = 7
"""In each polynomial. With more, the coefficients of the powers of z cancel to rounding error."""

# The polynomial part begins as a share of the lowest hazard, or as minus a multiple of the usual.
_SHARES = ((0.1, 0.3, 0.5), (0.7, 0.85, 0.95))
_MULTIPLES = ((0.01, 0.03, 0.1), (0.2, 0.5, 1), (2, 5, 10))


def from_name(name: str) -> Law | None:
    """The member of the family that a name such as `gm(1,3)` stands for."""
    orders = gm_orders(name)
    return None if orders is None else gm(*orders)


@cache
def gm(r: int, s: int) -> Law:
    """A polynomial with r terms, plus the exponential of a polynomial with s terms."""
    if r + s == 0 or max(r, s) > MOST_TERMS:
        raise MortflowError(
            f"there is no law gm({r},{s}).",
            remedy=f"In gm(r,s), r and s are from 0 to {MOST_TERMS}, and not both 0.",
        )
    if r and s == 1:
        raise MortflowError(
            f"gm({r},1) adds two constants, which no data can tell apart.",
            remedy=f"Use gm({r},0), which draws the same curves.",
        )
    outer, inner = [f"a{power}" for power in range(r)], [f"b{power}" for power in range(s)]
    names = outer + inner

    def function(z: Array, *values: Any, **named: Any) -> Any:
        values = (*values, *(named[name] for name in names[len(values) :]))
        if not s:
            return polynomials.polynomial(z, values)
        growth = np.exp(polynomials.polynomial(z, values[r:]))
        return polynomials.polynomial(z, values[:r]) + growth if r else growth

    def convert(how: Any) -> Any:
        return lambda span, **named: {
            name: value
            for part in (outer, inner)
            for name, value in zip(part, how(span, [named[name] for name in part]), strict=True)
        }

    parameters = dict.fromkeys(names, FREE)
    return Law(
        f"gm({r},{s})",
        function,
        parameters,
        description="The actuaries' Gompertz-Makeham family.",
        nests=_nested(r, s),
        starts=lambda empirical: [
            dict(zip(names, family, strict=True)) for family in _starts(empirical, r, s)
        ],
        reparametrisation=Reparametrisation(
            parameters, convert(polynomials.to_powers), convert(polynomials.to_series)
        ),
        suits="adulthood",
        many_optima=bool(r and s),
    )


def _nested(r: int, s: int) -> dict[Law, Any]:
    """The members with one term fewer, down to Gompertz's and Makeham's laws."""
    if (r, s) == (0, 2):
        return {gompertz: lambda alpha, beta: {"b0": np.log(alpha), "b1": beta}}
    found: dict[Law, Any] = {}
    if (r, s) == (1, 2):
        found[makeham] = lambda alpha, beta, gamma: {"a0": gamma, "b0": np.log(alpha), "b1": beta}
    if r and r + s > 1:
        found[gm(r - 1, s)] = dict
    if s > 2:
        found[gm(r, s - 1)] = dict
    return found


def _starts(empirical: EmpiricalHazard, r: int, s: int) -> list[list[Any]]:
    hazard, weight = empirical.hazard[:, None], empirical.weight[:, None]
    if not s:
        level, _ = empirical.log_line(np.zeros_like(empirical.z))
        fitted = polynomials.through(empirical, hazard, weight / hazard**2, r)
        return [fitted, [level, *[0.0] * (r - 1)]]
    if not r:
        return [polynomials.through(empirical, np.log(hazard), weight, s)]
    return [_beside(empirical, part, r, s) for part in _polynomial_parts(empirical, r)]


def _polynomial_parts(empirical: EmpiricalHazard, r: int) -> list[Array]:
    """Families (schedules, candidates, ages) of guesses at the polynomial's values."""
    hazard, weight, z = empirical.hazard[:, None], empirical.weight[:, None], empirical.z
    lowest = np.where(weight > 0, hazard, np.inf).min(axis=-1, keepdims=True)
    usual = (weight * hazard).sum(axis=-1, keepdims=True) / weight.sum(axis=-1, keepdims=True)
    levels = [lowest * np.array(shares)[:, None] for shares in _SHARES]
    levels += [-usual * np.array(multiples)[:, None] for multiples in _MULTIPLES]
    parts = [level * np.ones_like(z) for level in levels]
    if r > 1:
        along = (z - z[0]) / max(np.ptp(z), 1)
        parts += [level * shape for level in levels[2:] for shape in (along, 1 - along)]
        # The polynomial may also carry most of the curve, and leave one end to the exponential.
        for ages in (along < 0.5, along > 0.3, along >= 0):
            line = polynomials.through(empirical, hazard, ages * weight / hazard**2, r)
            curve = polynomials.polynomial(z, [each[..., None] for each in line])
            parts.append(curve * np.array([0.5, 0.8, 0.95])[:, None])
    return parts


def _beside(empirical: EmpiricalHazard, part: Array, r: int, s: int) -> list[Any]:
    """The exponential that gives what `part` leaves, and then the polynomial that suits it."""
    hazard, weight = empirical.hazard[:, None], empirical.weight[:, None]
    left = np.maximum(hazard - part, 1e-3 * hazard)
    inner = polynomials.through(empirical, np.log(left), weight * (left / hazard) ** 2, s)
    growth = np.exp(polynomials.polynomial(empirical.z, [each[..., None] for each in inner]))
    return polynomials.through(empirical, hazard - growth, weight / hazard**2, r) + inner
