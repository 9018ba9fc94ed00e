"""Carriere's (1992) mixtures of three survival curves, and the two inverse laws that he brought in.

Each curve has a place m and a spread s, both in years.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from mortflow.arrays import Array
from mortflow.laws import whole_life_starts
from mortflow.laws.domains import FREE, HUMP_AGE, POSITIVE
from mortflow.laws.empirical_hazard import EmpiricalHazard
from mortflow.laws.law import Formula, Reparametrisation, Values, law

Curve = Callable[[Any, Any, Any], tuple[Any, Any]]
"""(z, m, s) -> ln S, and the logarithm of the hazard."""

_BIRTH = 1e-200
"""Stands for z = 0, which has no logarithm."""
_LARGEST_POWER = 300


def _exp(power: Any) -> Any:
    return np.exp(np.minimum(np.maximum(power, -_LARGEST_POWER), _LARGEST_POWER))


def _log_one_minus_exp(u: Any) -> Any:
    """ln(1 - exp(-u)), with all its digits for small and for large u."""
    return np.where(u < 1, np.log(-np.expm1(-u)), np.log1p(-np.exp(-np.maximum(u, 1))))


def _weibull(z: Any, m: Any, s: Any) -> tuple[Any, Any]:
    log_z = np.log(np.maximum(z, _BIRTH))
    power = m / s * (log_z - np.log(m))
    return -_exp(power), np.log(m / s) + power - log_z


def _gompertz(z: Any, m: Any, s: Any) -> tuple[Any, Any]:
    return _exp(-m / s) - _exp((z - m) / s), (z - m) / s - np.log(s)


def _inverse(power: Any, log_speed: Any) -> tuple[Any, Any]:
    """S = 1 - exp(-u) with u = exp(power), where `power` falls at exp(log_speed) a year."""
    u = _exp(power)
    log_survival = _log_one_minus_exp(u) + np.minimum(power + _LARGEST_POWER, 0)
    return log_survival, log_speed + power - u - log_survival


def _inverse_weibull(z: Any, m: Any, s: Any) -> tuple[Any, Any]:
    log_z = np.log(np.maximum(z, _BIRTH))
    return _inverse(-m / s * (log_z - np.log(m)), np.log(m / s) - log_z)


def _inverse_gompertz(z: Any, m: Any, s: Any) -> tuple[Any, Any]:
    log_survival, log_hazard = _inverse((m - z) / s, -np.log(s))
    return log_survival - _inverse(m / s, 0.0)[0], log_hazard


def _inverse_starts(empirical: EmpiricalHazard) -> list[Values]:
    """Curves that peak before, among and after the ages, from narrow to broad."""
    last = abs(empirical.z[-1]) + 1
    spreads = np.geomspace(0.01, 300, 24) * last
    return [
        dict(zip("ms", (axis.ravel() for axis in np.meshgrid(last * places, spreads)), strict=True))
        for places in np.split(np.geomspace(0.003, 300, 24), 4)
    ]


def _inverse_weibull_starts(empirical: EmpiricalHazard) -> list[Values]:
    m, shape = np.meshgrid(np.geomspace(0.1, 1e3, 13), np.geomspace(0.02, 20, 13))
    m = m * (abs(empirical.z[-1]) + 1) / 3
    distant = np.geomspace(1e4, 1e40, 13)
    return [
        {"m": m.ravel(), "s": (m / shape).ravel()},
        {"m": distant, "s": distant * np.log(distant)},
    ]


@law(
    m=FREE,
    s=POSITIVE,
    starts=_inverse_starts,
    integral=lambda z, m, s: -_inverse_gompertz(z, m, s)[0],
    latex=r"\mu(z) = \frac{u}{s \, (e^u - 1)}, \quad u = e^{-(z - m) / s}",
    plain_text="hazard = u / (s * (exp(u) - 1)), with u = exp(-(z - m) / s)",
    suits="adulthood",
)
def inverse_gompertz(z: Array, m: Array, s: Array) -> Any:
    """Deaths peak at z = m, and the hazard then levels off at 1 / s."""
    return np.exp(_inverse_gompertz(z, m, s)[1])


@law(
    m=POSITIVE,
    s=POSITIVE,
    starts=_inverse_weibull_starts,
    integral=lambda z, m, s: -_inverse_weibull(z, m, s)[0],
    latex=r"S(z) = 1 - \exp\left(-(z / m)^{-m / s}\right)",
    plain_text="survival = 1 - exp(-(z / m)^(-m / s))",
    suits="childhood",
)
def inverse_weibull(z: Array, m: Array, s: Array) -> Any:
    """A hazard that rises to a peak and then fades, as in childhood or the hump of youth."""
    return np.exp(_inverse_weibull(z, m, s)[1])


def _parts(youth: Curve, z: Array, *values: Any) -> list[tuple[Any, Any]]:
    """For childhood, youth and old age: ln of those still alive, and ln of their hazard."""
    psi1, m1, s1, psi2, m2, s2, m3, s3 = values
    curves = _weibull(z, m1, s1), youth(z, m2, s2), _gompertz(z, m3, s3)
    shares = psi1, psi2, 1 - psi1 - psi2
    return [(np.log(psi) + curve[0], curve[1]) for psi, curve in zip(shares, curves, strict=True)]


def _log_total(parts: list[tuple[Any, Any]]) -> Any:
    return np.logaddexp(np.logaddexp(parts[0][0], parts[1][0]), parts[2][0])


def _hazard(youth: Curve, z: Array, *values: Any) -> Any:
    parts = _parts(youth, z, *values)
    total = _log_total(parts)
    return sum(np.exp(alive - total + hazard) for alive, hazard in parts)


def _integral(youth: Curve) -> Formula:
    return lambda z, *values: -_log_total(_parts(youth, z, *values))


def _from_odds(_: tuple[float, float], odds1: Any, odds2: Any, shape1: Any, **rest: Any) -> Values:
    total = 1 + odds1 + odds2
    return {"psi1": odds1 / total, "psi2": odds2 / total, "s1": rest["m1"] / shape1, **rest}


def _to_odds(_: tuple[float, float], psi1: Any, psi2: Any, s1: Any, **rest: Any) -> Values:
    old = 1 - psi1 - psi2
    return {"odds1": psi1 / old, "odds2": psi2 / old, "shape1": rest["m1"] / s1, **rest}


_ODDS, _SPREAD = POSITIVE.limited(1e-9, 1e6), POSITIVE.limited(0.1, 1e3)
# The shares as odds against old age's, so that the three always sum to 1.
_BY_ODDS = Reparametrisation(
    {
        "odds1": _ODDS,
        "m1": POSITIVE.limited(1e-4, 1e6),
        "shape1": POSITIVE.limited(0.05, 20),
        "odds2": _ODDS,
        "m2": HUMP_AGE,
        "s2": _SPREAD,
        "m3": POSITIVE.limited(1, 1e3),
        "s3": _SPREAD,
    },
    _from_odds,
    _to_odds,
)

# Each family's choices of m1, m1 / s1, m2 and s2. In the last three, their curves swap roles.
_FAMILIES = [
    *(((0.3, 2, 30), (0.25, 0.5), *hump) for hump in whole_life_starts.HUMPS),
    *(((0.3, 2), (0.25, 0.5), (peak - 2, peak + 2), (3, 4.5)) for peak in (70, 78, 86)),
    *(((0.3, 2), (0.25, 0.5), peaks, (10, 20)) for peaks in ((25, 32), (42, 55))),
    *((places, (2.5, 4), (1.1, 2), (3, 6)) for places in ((25, 35), (50, 60), (70, 85))),
]


def _starts(youth: Curve) -> Callable[[EmpiricalHazard], list[Values]]:
    def families(empirical: EmpiricalHazard) -> list[Values]:
        z = empirical.z
        seen = np.where(empirical.weight > 0, empirical.hazard, 0) * np.diff(z, prepend=z[0])
        alive = np.exp(-np.cumsum(seen, axis=1))[:, None]
        found: list[Values] = []
        for choices in _FAMILIES:
            m1, shape, m2, s2, slope = whole_life_starts.grid(empirical, *choices)
            young = _weibull(z, m1, m1 / shape), youth(z, m2, s2)
            terms = (np.exp(sum(curve)) / alive for curve in young)
            psi1, psi2, level = whole_life_starts.heights(empirical, *terms, np.exp(slope * z))
            m1, shape, m2, s2, slope = (v[..., 0] for v in (m1, shape, m2, s2, slope))
            found.append(
                {"psi1": np.minimum(psi1, 0.45), "m1": m1, "s1": m1 / shape}
                | {"psi2": np.minimum(psi2, 0.5), "m2": m2, "s2": s2}
                | {"m3": np.log(slope / level) / slope, "s3": 1 / slope}
            )
        return found

    return families


_MIXTURE: dict[str, Any] = {
    **dict.fromkeys(("psi1", "m1", "s1", "psi2", "m2", "s2", "m3", "s3"), POSITIVE),
    "chart": _BY_ODDS,
    "many_optima": True,
    "hump_age": "m2",
    "suits": "whole_life",
}
_LATEX = (
    r"\begin{aligned} S(z) = {} & \psi_1 \, e^{-(z / m_1)^{m_1 / s_1}} + \psi_2 \, YOUTH \\ "
    r"& + (1 - \psi_1 - \psi_2) \exp(e^{-m_3 / s_3} - e^{(z - m_3) / s_3}) \end{aligned}"
)
_TEXT = (
    "survival = psi1 * exp(-(z / m1)^(m1 / s1)) + psi2 * YOUTH"
    " + (1 - psi1 - psi2) * exp(exp(-m3 / s3) - exp((z - m3) / s3))"
)


@law(
    **_MIXTURE,
    starts=_starts(_inverse_weibull),
    integral=_integral(_inverse_weibull),
    latex=_LATEX.replace("YOUTH", r"(1 - e^{-(z / m_2)^{-m_2 / s_2}})"),
    plain_text=_TEXT.replace("YOUTH", "(1 - exp(-(z / m2)^(-m2 / s2)))"),
)
def carriere(
    z: Array,
    psi1: Array,
    m1: Array,
    s1: Array,
    psi2: Array,
    m2: Array,
    s2: Array,
    m3: Array,
    s3: Array,
) -> Any:
    """Shares psi1 and psi2 die by Weibull's and the inverse Weibull law, the rest by Gompertz's."""
    return _hazard(_inverse_weibull, z, psi1, m1, s1, psi2, m2, s2, m3, s3)


@law(
    **_MIXTURE,
    starts=_starts(_inverse_gompertz),
    integral=_integral(_inverse_gompertz),
    latex=_LATEX.replace(
        "YOUTH", r"\frac{1 - \exp(-e^{(m_2 - z) / s_2})}{1 - \exp(-e^{m_2 / s_2})}"
    ),
    plain_text=_TEXT.replace("YOUTH", "(1 - exp(-exp((m2 - z) / s2))) / (1 - exp(-exp(m2 / s2)))"),
)
def carriere_2(
    z: Array,
    psi1: Array,
    m1: Array,
    s1: Array,
    psi2: Array,
    m2: Array,
    s2: Array,
    m3: Array,
    s3: Array,
) -> Any:
    """Carriere's law with the inverse Gompertz law for the deaths of youth."""
    return _hazard(_inverse_gompertz, z, psi1, m1, s1, psi2, m2, s2, m3, s3)
