"""Where the search for each whole-life law begins.

These laws are sums of terms, each a height times a shape. For every shape on a grid the heights
follow by linear least squares. The rival optima differ in how fast childhood's risk fades and in
where the hump lies, so each of those gets a family of its own.
"""

from itertools import product

import numpy as np

from mortflow.arrays import Array
from mortflow.laws.empirical_hazard import EmpiricalHazard
from mortflow.laws.law import Values

_SLOPES = np.array([0.8, 1.0, 1.2])
"""Of old age's term, as multiples of the slope that the older ages show."""
_DECLINES = ((0.05, 0.1, 0.2), (0.4, 0.7, 1.1), (1.8, 3.0, 5.0))
HUMPS = (
    ((18, 21, 25), (3, 6)),
    ((22, 28, 35), (10, 16)),
    ((20, 45), (40,)),
    ((65, 85), (50,)),
    ((45, 55, 65), (8, 16)),
    ((75, 90), (8, 16)),
    ((92, 100), (4, 8)),
    ((100, 110), (11, 15)),
    ((120, 140), (16, 22)),
)
"""For each family, the ages of the hump's peak and its standard deviations in years."""
_LEAST_SHARE = 0.02


def siler(empirical: EmpiricalHazard) -> list[Values]:
    families: list[Values] = []
    for declines in _DECLINES:
        b1, b3 = grid(empirical, declines)
        a1, a2, a3 = heights(empirical, np.exp(-b1 * empirical.z), 1.0, np.exp(b3 * empirical.z))
        families.append({"a1": a1, "b1": b1[..., 0], "a2": a2, "a3": a3, "b3": b3[..., 0]})
    return families


def thiele(empirical: EmpiricalHazard) -> list[Values]:
    families: list[Values] = []
    z = empirical.z
    for (peaks, spreads), declines in product(HUMPS, ((0.15, 0.4), (1.0, 2.5))):
        b1, c, spread, b3 = grid(empirical, declines, peaks, spreads)
        hump = np.exp(-(((z - c) / spread) ** 2) / 2)
        a1, a2, a3 = heights(empirical, np.exp(-b1 * z), hump, np.exp(b3 * z))
        shapes = {"b1": b1, "b2": spread**-2.0, "c": c, "b3": b3}
        families.append({"a1": a1, "a2": a2, "a3": a3} | {k: v[..., 0] for k, v in shapes.items()})
    return families


def heligman_pollard(empirical: EmpiricalHazard) -> list[Values]:
    """Childhood's term is not linear in A, so it is set by the youngest ages and then held."""
    z = np.maximum(empirical.z - 0.5, 1e-9)
    child = np.argmin(np.abs(z - 2))
    second_year = np.clip(empirical.hazard[:, child, None, None], 1e-8, 0.5)
    families: list[Values] = []
    for peaks, spreads in HUMPS:
        C, F, spread, slope = grid(empirical, (0.08, 0.13, 0.2, 0.35), peaks, spreads)
        A = (0.8 * second_year) ** (1 / max(z[child], 1) ** C)
        infant = np.log(np.clip(empirical.hazard[:, :1, None], 1e-8, 0.5)) / np.log(A)
        B = np.clip(infant ** (1 / C), 1e-6, 1) if z[0] < 1 else np.full_like(A, 0.02)
        E = (F / spread) ** 2 / 2
        hump = np.exp(-E * np.log(z / F) ** 2)
        _, D, G = heights(empirical, A ** ((z + B) ** C), hump, np.exp(slope * z))
        shapes = {"A": A, "B": B, "C": C, "E": E, "F": F, "H": np.exp(slope)}
        families.append({"D": D, "G": G} | {k: v[..., 0] for k, v in shapes.items()})
    return families


def rogers_planck(empirical: EmpiricalHazard) -> list[Values]:
    families: list[Values] = []
    z = empirical.z - 0.5
    # Places and spreads; the rise times the spread; the rise over the fall; old age's pace.
    plans = [(*hump, rise, rise**2, 1.0) for hump, rise in product(HUMPS, (1.0, 2.0))]
    # A hump that hardly falls again is a step, and a late, slow one can stand in for old age.
    plans += [((17, 20), (2, 3), 1.0, 100.0, 1.0), ((110, 135), (30, 42), 1.0, 100.0, 0.3)]
    for places, spreads, rise, skew, pace in plans:
        b1, u, spread, slope = grid(empirical, (0.4, 1.0, 2.5), places, spreads)
        b2, c, b3 = rise / spread / skew, rise / spread, pace * slope
        hump = np.exp(-b2 * (z - u) - np.exp(-c * (z - u)))
        a0, a1, a2, a3 = heights(empirical, 1.0, np.exp(-b1 * z), hump, np.exp(b3 * z))
        shapes = {"b1": b1, "b2": b2, "c": c, "u": u, "b3": b3}
        found = {"a0": a0, "a1": a1, "a2": a2, "a3": a3}
        families.append(found | {k: v[..., 0] for k, v in shapes.items()})
    return families


def wittstein(empirical: EmpiricalHazard) -> list[Values]:
    """For each m and n, old age's term gives a. The first age gives b, or leaves it no say."""
    z = empirical.z - 0.5
    dying = np.minimum(-np.expm1(-empirical.hazard), 0.99)
    weight = (empirical.weight * (z >= np.median(z)))[:, None]
    families: list[Values] = []
    for powers, b in product(((0.6, 0.8, 1.0), (1.2, 1.5), (2.0, 3.0)), (1 / dying[:, :1], 3, 0.7)):
        n, beyond = (axis.ravel() for axis in np.meshgrid(powers, (1, 5, 12, 25, 50)))
        m = z[-1] + np.diff(z, prepend=z[0] - 1)[-1] / 2 + beyond
        left = (m[:, None] - z) ** n[:, None]
        log_a = -(weight * left * np.log(dying)[:, None]).sum(-1) / (weight * left**2).sum(-1)
        families.append({"a": np.exp(log_a), "b": b, "m": m, "n": n})
    return families


def grid(empirical: EmpiricalHazard, *choices: tuple[float, ...]) -> list[Array]:
    """All combinations of the choices and, last, old age's slope: (schedules, candidates, 1)."""
    _, slope = empirical.log_line(ages=empirical.z >= empirical.z[0] + 0.45 * np.ptp(empirical.z))
    *others, multiple = (axis.reshape(1, -1, 1) for axis in np.meshgrid(*choices, _SLOPES))
    return list(np.broadcast_arrays(*others, np.clip(slope, 0.01, 1)[..., None] * multiple))


def heights(empirical: EmpiricalHazard, *terms: Array | float) -> list[Array]:
    """The heights, each (schedules, candidates), at which the terms add up to about the hazard.

    A term that least squares would drop keeps a small share, from which it can still grow.
    """
    shares = np.stack(np.broadcast_arrays(*terms), axis=2) / empirical.hazard[:, None, None]
    shares = np.nan_to_num(shares) * (empirical.weight > 0)[:, None, None]
    peak = np.maximum(shares.max(axis=-1), 1e-140)
    shares = shares / peak[..., None]
    normal = shares @ shares.swapaxes(-1, -2) + 1e-6 * np.eye(len(terms))
    heights = np.linalg.solve(normal, shares.sum(axis=-1, keepdims=True))[..., 0]
    return list(np.moveaxis(np.clip(heights, _LEAST_SHARE, 1.5) / peak, -1, 0))
