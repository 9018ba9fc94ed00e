"""Puzey's worked examples, which need no study: they are computed afresh in every run."""

from collections.abc import Iterator
from itertools import product
from math import exp, isnan, log

import numpy as np

from mortflow.records.experience import Experience
from mortflow.records.product_limit import product_limit
from mortflow.records.spells import Spells
from mortflow.records.within_year import Gompertz, Hyperbolic, YearLaw
from mortflow.replication.entry import Entry
from mortflow.replication.published import printed
from mortflow.tables.run import Run

# Table 1.1: two lives, each of whom dies in the first half-year, in the second, or not at all.
_HALF_YEAR_RISK = 0.1
_FATES = {
    0.25: _HALF_YEAR_RISK,
    0.75: (1 - _HALF_YEAR_RISK) * _HALF_YEAR_RISK,
    np.inf: (1 - _HALF_YEAR_RISK) ** 2,
}


def entries(run: Run) -> Iterator[Entry]:
    ours = _two_lives() | _curvature(1.1) | _equivalent_shapes(0.2)
    for figure in printed("puzey1993"):
        row = figure.row
        if (key := (row["quantity"], row["population"])) in ours:
            yield figure.compare(ours[key], float(row["abs_tol"]))


def _two_lives() -> dict[tuple[str, str], float]:
    """The product limit when both lives are followed all year, and when life A leaves halfway."""

    def estimate(deaths: tuple[float, float], a_leaves: float) -> float:
        ends = np.array([a_leaves, 1.0])
        spells = Spells(np.zeros(2), np.minimum(deaths, ends), np.array(deaths) < ends)
        return float(product_limit(Experience([spells])).q[0])

    early, late, never = _FATES
    letters = {
        **{(never, never): "a", (late, never): "b", (never, late): "c", (late, late): "d"},
        **{(early, early): "e", (early, never): "f", (early, late): "g"},
        **{(never, early): "h", (late, early): "j"},
    }
    found = {}
    mean = partial_mean = defined = 0.0
    for a, b in product(_FATES, _FATES):
        outcome, chance = f"outcome {letters[a, b]}", _FATES[a] * _FATES[b]
        found["probability", outcome] = chance
        found["q_both_followed", outcome] = followed = estimate((a, b), 1.0)
        found["q_A_leaves_at_half", outcome] = left = estimate((a, b), 0.5)
        mean += chance * followed
        if not isnan(left):
            partial_mean += chance * left
            defined += chance
    found["expected_q_both_followed", ""] = mean
    found["expected_q_A_leaves_given_defined", ""] = partial_mean / defined
    return found


def _curvature(ratio: float) -> dict[tuple[str, str], float]:
    """How far each law's force sags below its chord, when it rises by `ratio` over the year."""
    u = np.linspace(0, 1, 100_001)
    laws: dict[int, YearLaw] = {1: Gompertz(ratio), 2: Hyperbolic(1.0)}
    found = {}
    for number, law in laws.items():
        force = law.force(log(ratio), u)
        height = (force - force[0]) / (force[-1] - force[0])
        lowest = np.argmax(u - height)  # where the tangent is parallel to the chord
        found[f"gamma{number}"] = 0.5 - height[len(u) // 2]
        found[f"eta{number}"] = u[lowest] - 0.5
        found[f"psi{number}"] = 0.5 - height[lowest]
    found["gamma2_over_gamma1"] = found["gamma2"] / found["gamma1"]
    return {(name, f"R={ratio}"): value for name, value in found.items()}


def _equivalent_shapes(q: float) -> dict[tuple[str, str], float]:
    """The shape in the other family whose force rises by the same ratio (section 3.18)."""
    h = -log(1 - q)
    return {("approx_c", f"b={b}"): exp(b * h) for b in (2, 1, 0, -1)} | {
        ("approx_b", f"c={c}"): log(c) / h for c in (1.1, 1.05)
    }
