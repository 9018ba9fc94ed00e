"""Laws with no exponential: sums of powers of z, and Van der Maen's with a last age."""

from typing import Any

import numpy as np

from mortflow.arrays import Array
from mortflow.laws import polynomials
from mortflow.laws.catalogue.oldest_old import CERTAIN_DEATH, constant
from mortflow.laws.domains import FREE, NON_NEGATIVE, POSITIVE
from mortflow.laws.empirical_hazard import EmpiricalHazard
from mortflow.laws.law import Reparametrisation, Starts, Values, law

_GAPS = ((0.01, 0.03, 0.1), (0.2, 0.4, 0.8), (1.5, 3, 8))
"""From the last fitted age to Van der Maen's n, in half-ranges of the fitted ages."""


def _best_sum(empirical: EmpiricalHazard, *terms: Any) -> list[Array]:
    """The multiples, each (schedules, candidates), at which the terms come nearest the hazard."""
    basis = np.stack(np.broadcast_arrays(*terms), axis=-2)
    hazard = empirical.hazard[:, None]
    return polynomials.least_squares(basis, hazard, empirical.weight[:, None] / hazard**2)


def _quadratic_starts(empirical: EmpiricalHazard) -> list[Values]:
    return [dict(zip("abc", _best_sum(empirical, 1.0, empirical.z, empirical.z**2), strict=True))]


def _oppermann_starts(empirical: EmpiricalHazard) -> list[Values]:
    root = np.sqrt(empirical.z)
    return [dict(zip("abc", _best_sum(empirical, 1 / root, 1.0, root), strict=True))]


@law(
    a=FREE,
    b=FREE,
    c=FREE,
    nests=(constant,),
    starts=_quadratic_starts,
    integral=lambda z, a, b, c: z * (a + z * (b / 2 + z * c / 3)),
    suits="old_age",
)
def quadratic(z: Array, a: Array, b: Array, c: Array) -> Array:
    """A parabola, for a short range of ages. Beyond them it may turn, or fall below 0."""
    return a + b * z + c * z**2


@law(
    a=NON_NEGATIVE,
    b=FREE,
    c=FREE,
    nests={constant: lambda a: {"a": 0.0, "b": a}},
    starts=_oppermann_starts,
    integral=lambda z, a, b, c: 2 * a * np.sqrt(z) + b * z + 2 / 3 * c * z**1.5,
    suits="childhood",
)
def oppermann(z: Array, a: Array, b: Array, c: Array) -> Array:
    """Falls steeply from birth and then rises slowly, up to about age 20."""
    return a / np.sqrt(z) + b + c * np.sqrt(z)


def _pole_starts(names: str) -> Starts:
    def families(empirical: EmpiricalHazard) -> list[Values]:
        z, found = empirical.z, []
        end = z[-1] + np.diff(z, prepend=z[0] - 1)[-1] / 2
        level, _ = empirical.log_line(np.zeros_like(z))
        for gaps in _GAPS:
            n = end + np.array(gaps) * (end - z[0]) / 2
            powers = [z**power for power in range(len(names))]
            *line, d = _best_sum(empirical, *powers, 1 / (n[:, None] - z))
            found.append({**dict(zip(names, line, strict=True)), "d": d, "n": n})
            # Least squares may dip below 0, which the pole alone cannot.
            found.append({**dict.fromkeys(names, 0.0), "d": level * (n - z.mean()), "n": n})
        return [*found]

    return families


def _by_its_bend(names: str) -> Reparametrisation:
    """With a distant n, d / (n - z) is nearly a polynomial, and cancels the law's own.

    So search for the whole curve's Taylor series at the middle age, and the bend that comes next.
    """
    terms = len(names)

    def shifted(coefficients: list[Any], by: float, unit: float) -> list[Any]:
        """The coefficients in t of a polynomial in x = by + unit t, of degree 2 at most."""
        a, b, c = [*coefficients, 0.0][:3]
        return [a + b * by + c * by**2, (b + 2 * c * by) * unit, c * unit**2][:terms]

    def to_parameters(span: tuple[float, float], bend: Any, gap: Any, **series: Any) -> Values:
        middle, half, reach = sum(span) / 2, (span[1] - span[0]) / 2, 1 + gap
        own = [series[name] - bend * reach ** (terms - k) for k, name in enumerate(names)]
        line = dict(zip(names, shifted(own, -middle / half, 1 / half), strict=True))
        return {**line, "d": bend * half * reach ** (terms + 1), "n": middle + half * reach}

    def from_parameters(span: tuple[float, float], d: Any, n: Any, **line: Any) -> Values:
        middle, half = sum(span) / 2, (span[1] - span[0]) / 2
        reach = (n - middle) / half
        bend = d / half / reach ** (terms + 1)
        own = shifted([line[name] for name in names], middle, half)
        series = {name: own[k] + bend * reach ** (terms - k) for k, name in enumerate(names)}
        return {**series, "bend": bend, "gap": reach - 1}

    coordinates = {"bend": NON_NEGATIVE, "gap": POSITIVE.limited(1e-4, 50)}
    return Reparametrisation(
        dict.fromkeys(names, FREE) | coordinates, to_parameters, from_parameters
    )


def _van_der_maen_integral(z: Array, a: Any, b: Any, c: Any, d: Any, n: Any) -> Any:
    """Nobody survives z = n."""
    assert quadratic.integral
    pole = -d * np.log1p(-np.where(z < n, z / n, 0.0))
    return np.where(z < n, quadratic.integral(z, a, b, c) + pole, CERTAIN_DEATH * (1 + z - n))


@law(
    a=FREE,
    b=FREE,
    d=NON_NEGATIVE,
    n=POSITIVE,
    starts=_pole_starts("ab"),
    chart=_by_its_bend("ab"),
    integral=lambda z, a, b, d, n: _van_der_maen_integral(z, a, b, 0.0, d, n),
    many_optima=True,
    suits="old_age",
)
def van_der_maen_2(z: Array, a: Array, b: Array, d: Array, n: Array) -> Array:
    """Van der Maen's law with a straight line for the parabola."""
    return a + b * z + d / (n - z)


@law(
    a=FREE,
    b=FREE,
    c=FREE,
    d=NON_NEGATIVE,
    n=POSITIVE,
    nests={quadratic: lambda a, b, c: {"n": 200.0}, van_der_maen_2: dict},
    starts=_pole_starts("abc"),
    chart=_by_its_bend("abc"),
    integral=_van_der_maen_integral,
    many_optima=True,
    suits="old_age",
)
def van_der_maen(z: Array, a: Array, b: Array, c: Array, d: Array, n: Array) -> Array:
    """A parabola, plus a risk that grows without limit as z nears n."""
    return a + b * z + c * z**2 + d / (n - z)
