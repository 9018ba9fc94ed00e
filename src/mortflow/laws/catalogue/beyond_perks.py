"""Two laws that add a fifth parameter to the four of Perks's law."""

import numpy as np

from mortflow.arrays import Array
from mortflow.laws.catalogue.old_age import perks
from mortflow.laws.domains import NON_NEGATIVE, POSITIVE
from mortflow.laws.empirical_hazard import EmpiricalHazard
from mortflow.laws.law import Values, law
from mortflow.laws.polynomials import least_squares

_LEAST_SHARE = 0.01


def _shapes(empirical: EmpiricalHazard) -> list[tuple[Array, Array, Array]]:
    """For each family its slopes (schedules, candidates, 1), their growth by age, and the growth
    at which the curve turns."""
    z = empirical.z
    _, slope = empirical.log_line()
    families = []
    for multiples in ((0.8, 1, 1.2), (1.5, 2, 3)):
        for places in ((-0.2, 0.1, 0.3), (0.5, 0.7), (0.9, 1.1, 1.4)):
            multiple, place = (axis.reshape(-1, 1) for axis in np.meshgrid(multiples, places))
            rate = np.clip(np.abs(slope), 0.02, 0.5)[..., None] * multiple
            families.append((rate, np.exp(rate * z), np.exp(rate * (z[0] + place * np.ptp(z)))))
    return families


def _heights(empirical: EmpiricalHazard, *terms: Array) -> list[Array]:
    """Least squares, but a term that it would drop keeps a small share of the hazard."""
    shares = np.stack(np.broadcast_arrays(*terms), axis=2) / empirical.hazard[:, None, None]
    peaks = shares.max(axis=-1, keepdims=True)
    found = least_squares(shares / peaks, np.ones(1), empirical.weight[:, None])
    return [np.maximum(each, _LEAST_SHARE) / peaks[:, :, k, 0] for k, each in enumerate(found)]


def _martinelle_starts(empirical: EmpiricalHazard) -> list[Values]:
    families: list[Values] = []
    for b, growth, turn in _shapes(empirical):
        curb = 1 + growth / turn
        a, c, k = _heights(empirical, growth / curb, 1 / curb, growth)
        families.append({"a": a, "b": b[..., 0], "c": c, "d": 1 / turn[..., 0], "k": k})
    return families


def _full_starts(empirical: EmpiricalHazard) -> list[Values]:
    families: list[Values] = []
    for slope, growth, turn in _shapes(empirical):
        for k, d in (
            (turn, 0.01 / growth[..., -1:]),
            (growth[..., :1], 1 / turn),
            (turn, 1 / turn),
        ):
            curb = k / growth + 1 + d * growth
            a, b = _heights(empirical, 1 / curb, growth / curb)
            c = np.exp(slope[..., 0])
            families.append({"a": a, "b": b, "c": c, "d": d[..., 0], "k": k[..., 0]})
    return families


@law(
    a=NON_NEGATIVE,
    b=POSITIVE,
    c=NON_NEGATIVE,
    d=NON_NEGATIVE,
    k=NON_NEGATIVE,
    nests={
        perks: lambda alpha, beta, gamma, delta: {"a": alpha, "b": beta, "c": gamma, "d": delta}
    },
    starts=_martinelle_starts,
    many_optima=True,
    suits="old_age",
)
def martinelle(z: Array, a: Array, b: Array, c: Array, d: Array, k: Array) -> Array:
    """Perks's law plus a Gompertz term, so that the hazard slows down but never levels off."""
    growth = np.exp(b * z)
    return (a * growth + c) / (1 + d * growth) + k * growth


def _from_perks(alpha: Array, beta: Array, gamma: Array, delta: Array) -> Values:
    return {"a": gamma, "b": alpha, "c": np.exp(beta), "d": delta}


@law(
    a=NON_NEGATIVE,
    b=POSITIVE,
    c=POSITIVE.limited(1, 1e150),
    d=NON_NEGATIVE,
    k=NON_NEGATIVE,
    nests={perks: _from_perks},
    starts=_full_starts,
    many_optima=True,
    suits="adulthood",
)
def perks_full(z: Array, a: Array, b: Array, c: Array, d: Array, k: Array) -> Array:
    """Perks's law as he gave it, with a term in k that lowers the hazard of younger adults."""
    growth = c**z
    return (a + b * growth) / (k / growth + 1 + d * growth)
