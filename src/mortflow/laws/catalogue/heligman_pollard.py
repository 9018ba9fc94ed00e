"""Heligman and Pollard's (1980) law, its three other forms, and Kostaki's (1992) extension.

Each adds up childhood, a hump of accidents around z = F, and old age.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from mortflow.arrays import Array
from mortflow.laws import whole_life_starts
from mortflow.laws.domains import FREE, HUMP_AGE, NON_NEGATIVE, POSITIVE
from mortflow.laws.empirical_hazard import EmpiricalHazard
from mortflow.laws.law import Values, law

_SHARPNESS = POSITIVE.limited(1e-2, 1e3)
_DOMAINS: dict[str, Any] = {
    "A": POSITIVE.limited(1e-30, 1),
    "B": POSITIVE.limited(1e-30, 1e3),
    "C": POSITIVE.limited(1e-4, 10),
    "D": NON_NEGATIVE,
    "E": _SHARPNESS,
    "F": HUMP_AGE,
    "G": POSITIVE,
    "H": POSITIVE.limited(1, 100),
}
_FAMILY: dict[str, Any] = {
    "gives": "qx",
    "many_optima": True,
    "hump_age": "F",
    "suits": "whole_life",
}
_YOUNG = r"A^{(z + B)^C} + D \, e^{-E (\ln z - \ln F)^2}"
_YOUNG_TEXT = "A^((z + B)^C) + D * exp(-E * ln(z / F)^2)"


def _young(z: Array, A: Array, B: Array, C: Array, D: Array, E: Any, F: Array) -> Any:
    return A ** ((z + B) ** C) + D * np.exp(-E * np.log(np.maximum(z, 1e-9) / F) ** 2)


def _starts(more: Callable[[Values], Values]) -> Callable[[EmpiricalHazard], list[Values]]:
    """The starts of the first form, with `more` parameters."""
    return lambda empirical: [
        {**family, **more(family)} for family in whole_life_starts.heligman_pollard(empirical)
    ]


@law(
    **_DOMAINS,
    **_FAMILY,
    starts=whole_life_starts.heligman_pollard,
    latex=rf"\frac{{q(z)}}{{1 - q(z)}} = {_YOUNG} + G \, H^z",
    plain_text=f"qx / (1 - qx) = {_YOUNG_TEXT} + G * H^z",
)
def heligman_pollard(
    z: Array, A: Array, B: Array, C: Array, D: Array, E: Array, F: Array, G: Array, H: Array
) -> Any:
    """The yearly odds of dying: childhood, a hump of accidents around z = F, and old age."""
    odds = _young(z, A, B, C, D, E, F) + G * H**z
    return odds / (1 + odds)


@law(
    **_DOMAINS,
    **_FAMILY,
    starts=whole_life_starts.heligman_pollard,
    latex=rf"q(z) = {_YOUNG} + \frac{{G \, H^z}}{{1 + G \, H^z}}",
    plain_text=f"qx = {_YOUNG_TEXT} + G * H^z / (1 + G * H^z)",
)
def heligman_pollard_2(
    z: Array, A: Array, B: Array, C: Array, D: Array, E: Array, F: Array, G: Array, H: Array
) -> Any:
    """The same three terms added up as probabilities, not as odds."""
    odds = G * H**z
    return _young(z, A, B, C, D, E, F) + odds / (1 + odds)


@law(
    **_DOMAINS,
    K=FREE,
    **_FAMILY,
    nests={heligman_pollard_2: lambda **_: {"K": 1.0}},
    starts=_starts(lambda _: {"K": 0.5}),
    latex=rf"q(z) = {_YOUNG} + \frac{{G \, H^z}}{{1 + K \, G \, H^z}}",
    plain_text=f"qx = {_YOUNG_TEXT} + G * H^z / (1 + K * G * H^z)",
)
def heligman_pollard_3(
    z: Array,
    A: Array,
    B: Array,
    C: Array,
    D: Array,
    E: Array,
    F: Array,
    G: Array,
    H: Array,
    K: Array,
) -> Any:
    """The second form, with old age's term levelling off at 1 / K. A negative K speeds it up."""
    odds = G * H**z
    return _young(z, A, B, C, D, E, F) + odds / np.maximum(1 + K * odds, odds / 2)


@law(
    **_DOMAINS,
    K=POSITIVE.limited(0.1, 4),
    **_FAMILY,
    nests={heligman_pollard_2: lambda **_: {"K": 1.0}},
    starts=_starts(lambda _: {"K": 1.0}),
    latex=rf"q(z) = {_YOUNG} + \frac{{G \, H^{{z^K}}}}{{1 + G \, H^{{z^K}}}}",
    plain_text=f"qx = {_YOUNG_TEXT} + G * H^(z^K) / (1 + G * H^(z^K))",
)
def heligman_pollard_4(
    z: Array,
    A: Array,
    B: Array,
    C: Array,
    D: Array,
    E: Array,
    F: Array,
    G: Array,
    H: Array,
    K: Array,
) -> Any:
    """The second form, with old age's term on a power of age."""
    log_odds = np.log(G) + np.log(H) * z**K
    return _young(z, A, B, C, D, E, F) + 1 / (1 + np.exp(-log_odds))


def _both_sides(values: Values) -> Values:
    return {"E1": values["E"], "E2": values["E"]}


def _kostaki_starts(empirical: EmpiricalHazard) -> list[Values]:
    """Each hump as it is, cut off before its peak, and cut off after it."""
    return [
        {**family, "E1": family["E"] * before, "E2": family["E"] * after}
        for family in whole_life_starts.heligman_pollard(empirical)
        for before, after in ((1, 1), (10, 0.3), (0.2, 20))
    ]


@law(
    **{name: domain for name, domain in _DOMAINS.items() if name != "E"},
    E1=_SHARPNESS,
    E2=_SHARPNESS,
    **_FAMILY,
    nests={heligman_pollard: lambda **values: _both_sides(values)},
    starts=_kostaki_starts,
    latex=rf"\frac{{q(z)}}{{1 - q(z)}} = {_YOUNG} + G \, H^z, "
    r"\quad E = E_1 \text{ up to } F, \; E_2 \text{ above}",
    plain_text=f"qx / (1 - qx) = {_YOUNG_TEXT} + G * H^z, with E = E1 up to z = F and E2 above",
)
def kostaki(
    z: Array,
    A: Array,
    B: Array,
    C: Array,
    D: Array,
    E1: Array,
    E2: Array,
    F: Array,
    G: Array,
    H: Array,
) -> Any:
    """Heligman and Pollard's law with a hump that may rise faster than it falls."""
    return heligman_pollard(z, A, B, C, D, np.where(z <= F, E1, E2), F, G, H)
