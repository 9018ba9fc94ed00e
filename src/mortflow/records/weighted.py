"""The g-estimators: weighted actual deaths equal weighted expected deaths (Puzey, eq. 4.9).

    U(q) = sum over deaths of g(t)  -  integral of P(u) g(u) mu(u) du  =  0

U is a martingale at the true q, which gives se(q) = sqrt(sum of g(t)^2) / |dU/dq|.
"""

from dataclasses import dataclass

import numpy as np

from mortflow.arrays import Array, Indices
from mortflow.records.estimates import Outcome, RateEstimates
from mortflow.records.estimating_sums import EstimatingSums, smooth_enough
from mortflow.records.experience import Experience
from mortflow.records.roots import relative_error, solve_level
from mortflow.records.within_year import CONSTANT_FORCE, Gompertz, YearLaw, grown


@dataclass(frozen=True)
class Weight:
    """g(u) = P(u)^at_risk times either mu(u)^force or p(u)^survival."""

    force: int = 0
    survival: int = 0
    at_risk: int = 0
    likelihood: bool = False
    """Whether g also has the factor d ln mu / dq, a power of mu that depends on the family."""
    slope: bool = False
    """Whether g also has the factor d mu / du."""

    def power_of_force(self, law: YearLaw) -> int:
        likelihood = law.likelihood_power
        return self.force + self.likelihood * likelihood + self.slope * (likelihood + 1)

    def at(self, law: YearLaw, h: Array, u: Array) -> tuple[Array, Array]:
        """The smooth part of g, scaled to 1 at u = 0, and the integral of that times mu."""
        if not self.survival:
            return law.force_weight(self.power_of_force(law), h, u)
        cumulative = law.cumulative(h, u)
        return np.exp(-self.survival * cumulative), grown(-self.survival, cumulative)


def weighted_estimate(
    weight: Weight, experience: Experience, law: YearLaw, *, shortcuts: bool = True
) -> RateEstimates:
    """Solve the equation in every cell. Without `shortcuts`, by search over the full sums."""
    estimates = RateEstimates.before_solving(experience.deaths, experience.exposure)
    if weight.at_risk < 0:
        estimates.rule_out(experience.has_gap, Outcome.GAP)
    if weight.slope and law == CONSTANT_FORCE:
        estimates.rule_out(True, Outcome.NO_SLOPE)
    cells = estimates.unsolved()
    for exact in (False, True) if shortcuts else (True,):
        points = experience.points(weight.at_risk, exact=exact)
        crude_rate = experience.deaths[cells] / experience.exposure[cells]
        h, error = _solve(weight, law, points, cells, crude_rate, shortcuts)
        estimates.fill(cells, h, error)
        shortened = points.cell_rows.sizes[cells] < experience.steps.cell_rows.sizes[cells]
        cells = cells[shortened & ~smooth_enough(h, law.steepness(h))]
    if weight == Weight(survival=-1):
        estimates.fill_certain_death(experience.dies_out)
    return estimates


def _solve(
    weight: Weight,
    law: YearLaw,
    points: EstimatingSums,
    cells: Indices,
    crude_rate: Array,
    closed: bool,
) -> tuple[Array, Array]:
    def equation(h: Array, some: Indices) -> Array:
        rows = points.take(some)
        g, expected = weight.at(law, rows.cell_rows.spread(h), rows.time)
        return rows.cell_rows.total(rows.deaths * g - rows.leaving * expected)

    rows = points.take(cells)
    with np.errstate(all="ignore"):
        h = _closed_form(weight, law, rows) if closed else None
        if h is None:
            h = solve_level(equation, cells, crude_rate)
        g, _ = weight.at(law, rows.cell_rows.spread(h), rows.time)
        variance = rows.cell_rows.total(rows.squares * g**2)
    return h, relative_error(equation, cells, h, variance)


def _closed_form(weight: Weight, law: YearLaw, points: EstimatingSums) -> Array | None:
    """The solution where the equation is linear in mu(0), or None."""
    total, power = points.cell_rows.total, weight.power_of_force(law)
    if isinstance(law, Gompertz):
        if weight.survival:
            return None
        g, expected = law.force_weight(power, 1.0, points.time)
        return total(points.deaths * g) / total(points.leaving * expected)
    if power * law.b - weight.survival != -law.b:
        return None
    # g is proportional to 1 / mu, so that mu(0) = D / (Ec + b sum of t): Puzey, eq. 4.44.
    time_at_risk = total((points.leaving + law.b * points.deaths) * points.time)
    k = law.b * total(points.deaths) / time_at_risk
    h = -np.log1p(-k) / law.b
    margin = 1e-12 * total(points.deaths)
    certain = np.abs(time_at_risk - max(law.b, 0) * total(points.deaths)) <= margin
    return np.select([certain, h > 0], [np.inf, h], np.nan)
