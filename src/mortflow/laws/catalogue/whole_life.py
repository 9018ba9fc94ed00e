"""Laws for the whole of life: a sum of risks of childhood, of middle life and of old age."""

from typing import Any

import numpy as np

from mortflow.arrays import Array
from mortflow.laws import whole_life_starts as starts
from mortflow.laws.catalogue.old_age import makeham
from mortflow.laws.domains import HUMP_AGE, NON_NEGATIVE, POSITIVE
from mortflow.laws.law import Reparametrisation, Values, law

_DECLINE = POSITIVE.limited(1e-3, 1e3)
_RISE = POSITIVE.limited(1e-6, 1e3)


def _siler_integral(z: Array, a1: Array, b1: Array, a2: Array, a3: Array, b3: Array) -> Array:
    return a2 * z - a1 / b1 * np.exp(-b1 * z) + a3 / b3 * np.expm1(b3 * z)


@law(
    a1=NON_NEGATIVE,
    b1=_DECLINE,
    a2=NON_NEGATIVE,
    a3=POSITIVE,
    b3=_RISE,
    nests={makeham: lambda alpha, beta, gamma: {"b1": 1.0, "a2": gamma, "a3": alpha, "b3": beta}},
    starts=starts.siler,
    integral=_siler_integral,
    suits="whole_life",
)
def siler(z: Array, a1: Array, b1: Array, a2: Array, a3: Array, b3: Array) -> Array:
    """Makeham's law plus a risk of immaturity that fades from birth."""
    return a1 * np.exp(-b1 * z) + a2 + a3 * np.exp(b3 * z)


@law(
    a1=NON_NEGATIVE,
    b1=_DECLINE,
    a2=NON_NEGATIVE,
    b2=POSITIVE.limited(1e-7, 1),
    c=HUMP_AGE,
    a3=POSITIVE,
    b3=_RISE,
    starts=starts.thiele,
    many_optima=True,
    hump_age="c",
    suits="whole_life",
)
def thiele(
    z: Array, a1: Array, b1: Array, a2: Array, b2: Array, c: Array, a3: Array, b3: Array
) -> Array:
    """Falls in childhood and rises in old age, with a bell-shaped hump around z = c."""
    return a1 * np.exp(-b1 * z) + a2 * np.exp(-b2 * (z - c) ** 2 / 2) + a3 * np.exp(b3 * z)


@law(
    a0=NON_NEGATIVE,
    a1=NON_NEGATIVE,
    b1=_DECLINE,
    a2=NON_NEGATIVE,
    b2=POSITIVE.limited(1e-4, 4),
    c=POSITIVE.limited(1e-3, 4),
    u=HUMP_AGE,
    a3=POSITIVE,
    b3=_RISE,
    gives="qx",
    starts=starts.rogers_planck,
    many_optima=True,
    hump_age="u",
    suits="whole_life",
)
def rogers_planck(
    z: Array,
    a0: Array,
    a1: Array,
    b1: Array,
    a2: Array,
    b2: Array,
    c: Array,
    u: Array,
    a3: Array,
    b3: Array,
) -> Array:
    """Siler's three terms for q, with a skewed hump near z = u that rises at c and falls at b2."""
    hump = a2 * np.exp(-b2 * (z - u) - np.exp(-c * (z - u)))
    return a0 + a1 * np.exp(-b1 * z) + hump + a3 * np.exp(b3 * z)


def _from_scale(span: tuple[float, float], scale: Any, b: Any, gap: Any, n: Any) -> Values:
    return {"a": np.exp(scale**-n), "b": b, "m": span[1] - 1 + gap, "n": n}


def _to_scale(span: tuple[float, float], a: Any, b: Any, m: Any, n: Any) -> Values:
    return {"scale": np.log(a) ** (-1 / n), "b": b, "gap": m - (span[1] - 1), "n": n}


# Wittstein's a is barely above 1 and changes with n. The years over which old age's term rises
# by a factor of e, on its way to 1 at z = m, stay put. The law ends at m, so m is kept
# beyond the last fitted age.
_BY_ITS_SCALE = Reparametrisation(
    {
        "scale": POSITIVE.limited(1e-3, 300),
        "b": POSITIVE.limited(1e-2, 1e6),
        "gap": POSITIVE.limited(1e-6, 1e3),
        "n": POSITIVE.limited(0.05, 4),
    },
    _from_scale,
    _to_scale,
)


@law(
    a=POSITIVE,
    b=POSITIVE,
    m=POSITIVE,
    n=POSITIVE,
    gives="qx",
    starts=starts.wittstein,
    chart=_BY_ITS_SCALE,
    many_optima=True,
    latex=r"q(z) = a^{-(m - z)^n} + a^{-(b z)^n} / b",
    plain_text="qx = a^(-(m - z)^n) + a^(-(b * z)^n) / b",
    suits="whole_life",
)
def wittstein(z: Array, a: Array, b: Array, m: Array, n: Array) -> Array:
    """Starts near 1 / b at birth, and reaches certain death at z = m."""
    years_left, years_lived = np.maximum(m - z, 1e-100), np.maximum(z, 1e-100)
    return a ** -(years_left**n) + a ** -((b * years_lived) ** n) / b
