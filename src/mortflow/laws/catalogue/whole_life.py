"""Laws for the whole of life: a sum of risks of childhood, of middle life and of old age."""

import numpy as np

from mortflow.arrays import Array
from mortflow.laws import whole_life_starts as starts
from mortflow.laws.catalogue.old_age import makeham
from mortflow.laws.domains import NON_NEGATIVE, POSITIVE
from mortflow.laws.law import law

_DECLINE = POSITIVE.limited(1e-3, 1e3)
_RISE = POSITIVE.limited(1e-6, 1e3)
_HUMP_AGE = POSITIVE.limited(1, 150)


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
)
def siler(z: Array, a1: Array, b1: Array, a2: Array, a3: Array, b3: Array) -> Array:
    """Makeham's law plus a risk of immaturity that fades from birth."""
    return a1 * np.exp(-b1 * z) + a2 + a3 * np.exp(b3 * z)


@law(
    a1=NON_NEGATIVE,
    b1=_DECLINE,
    a2=NON_NEGATIVE,
    b2=POSITIVE.limited(1e-7, 1),
    c=_HUMP_AGE,
    a3=POSITIVE,
    b3=_RISE,
    starts=starts.thiele,
)
def thiele(
    z: Array, a1: Array, b1: Array, a2: Array, b2: Array, c: Array, a3: Array, b3: Array
) -> Array:
    """Falls in childhood and rises in old age, with a bell-shaped hump around z = c."""
    return a1 * np.exp(-b1 * z) + a2 * np.exp(-b2 * (z - c) ** 2 / 2) + a3 * np.exp(b3 * z)


@law(
    A=POSITIVE.limited(1e-30, 1),
    B=POSITIVE.limited(1e-30, 1e3),
    C=POSITIVE.limited(1e-4, 10),
    D=NON_NEGATIVE,
    E=POSITIVE.limited(1e-2, 1e3),
    F=_HUMP_AGE,
    G=POSITIVE,
    H=POSITIVE.limited(1, 100),
    gives="qx",
    starts=starts.heligman_pollard,
    latex=r"\frac{q(z)}{1 - q(z)} = A^{(z + B)^C} + D \, e^{-E (\ln z - \ln F)^2} + G \, H^z",
)
def heligman_pollard(
    z: Array, A: Array, B: Array, C: Array, D: Array, E: Array, F: Array, G: Array, H: Array
) -> Array:
    """The yearly odds of dying: childhood, a hump of accidents around z = F, and old age."""
    hump = D * np.exp(-E * np.log(np.maximum(z, 1e-9) / F) ** 2)
    odds: Array = A ** ((z + B) ** C) + hump + G * H**z
    return odds / (1 + odds)
