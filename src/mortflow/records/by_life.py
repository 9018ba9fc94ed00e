"""Estimators that need each life's own entry and exit (Puzey, chapters 1 and 2).

All but `implication_b` give each life an expected number of deaths e(q) and solve
sum of (died - e) = 0. Their standard error is sqrt(sum of (died - e)^2) over the slope.
"""

from collections.abc import Callable

import numpy as np

from mortflow.arrays import Array, Indices
from mortflow.records.estimates import Outcome, RateEstimates
from mortflow.records.experience import Experience
from mortflow.records.lives import Lives
from mortflow.records.roots import relative_error, solve_level
from mortflow.records.within_year import YearLaw, dying_between

Residual = Callable[[Lives, Array], Array]
"""From lives and each cell's h to each life's term of the equation."""


def moments(experience: Experience, law: YearLaw) -> RateEstimates:
    """Each life is expected to die between its entry and its planned exit (eq. 1.36)."""
    return _expected_until(lambda lives: lives.planned_exit, experience, law)


def hoem(experience: Experience, law: YearLaw) -> RateEstimates:
    """As `moments`, as if every death had planned to stay all year (eq. 1.39)."""
    return _expected_until(lambda lives: np.where(lives.died, 1.0, lives.exit), experience, law)


def wittstein(experience: Experience, law: YearLaw) -> RateEstimates:
    """Entries and withdrawals are taken to be spread evenly over the year (section 1.6)."""

    def residual(lives: Lives, h: Array) -> Array:
        spread = lives.cell_rows.spread
        movers = _net_entry(lives) * spread(law.mean_remaining_risk(h))
        starters: Array = (lives.entry == 0) * spread(-np.expm1(-h))
        return lives.died - starters - movers

    estimates = _solve(residual, experience, _blank(experience))
    estimates.fill_certain_death(experience.dies_out)
    return estimates


def implication_b(experience: Experience, law: YearLaw) -> RateEstimates:
    """The g-estimator with g = p(s) / p(u), in which s is each life's own entry (section 2.14)."""

    def weight_at_exit(lives: Lives, h: Array) -> Array:
        level = lives.cell_rows.spread(h)
        return np.exp(law.cumulative(level, lives.exit) - law.cumulative(level, lives.entry))

    def variance(cells: Indices, h: Array) -> Array:
        lives = experience.lives.take(cells)
        return lives.cell_rows.total(lives.weight * lives.died * weight_at_exit(lives, h) ** 2)

    def residual(lives: Lives, h: Array) -> Array:
        return np.where(lives.died, 1.0, 1 - weight_at_exit(lives, h))

    estimates = _solve(residual, experience, _blank(experience), variance)
    estimates.fill_certain_death(experience.dies_out)
    return estimates


def actuarial_grouped(experience: Experience) -> RateEstimates:
    """Entries and withdrawals count for half a year each (eq. 1.3)."""
    lives = experience.merged_lives
    return _ratio((lives.entry == 0) + _net_entry(lives) / 2, lives, _blank(experience))


def seal(experience: Experience) -> RateEstimates:
    """Deaths over the time for which the lives planned to be observed (section 1.7)."""
    lives, estimates = experience.merged_lives, _blank(experience)
    unknown = lives.cell_rows.total(np.isnan(lives.planned_exit)) > 0
    estimates.rule_out(unknown, Outcome.NO_PLANNED_EXIT)
    return _ratio(lives.planned_exit - lives.entry, lives, estimates)


def greville_a(experience: Experience) -> RateEstimates:
    """A death counts for a year, and a withdrawal who then dies for nothing (section 2.3)."""
    lives, estimates = experience.merged_lives, _blank(experience)
    estimates.rule_out(not experience.follows_withdrawals, Outcome.NO_LATER_DEATHS)
    exposure = np.select([lives.died, lives.dies_later], [1.0, 0.0], lives.exit - lives.entry)
    return _ratio(exposure, lives, estimates)


def _blank(experience: Experience) -> RateEstimates:
    return RateEstimates.before_solving(experience.deaths, experience.exposure)


def _net_entry(lives: Lives) -> Array:
    """+1 for an entry during the year and -1 for a withdrawal."""
    withdraws = ~lives.died & (lives.exit < 1)
    return np.where(lives.entry > 0, 1.0, 0.0) - np.where(withdraws, 1.0, 0.0)


def _expected_until(
    end: Callable[[Lives], Array], experience: Experience, law: YearLaw
) -> RateEstimates:
    def residual(lives: Lives, h: Array) -> Array:
        return lives.died - dying_between(law, lives.cell_rows.spread(h), lives.entry, end(lives))

    lives, estimates = experience.merged_lives, _blank(experience)
    estimates.rule_out(lives.cell_rows.total(np.isnan(end(lives))) > 0, Outcome.NO_PLANNED_EXIT)
    _solve(residual, experience, estimates)
    estimates.fill_certain_death(experience.dies_out & (lives.cell_rows.total(end(lives) < 1) == 0))
    return estimates


def _solve(
    residual: Residual,
    experience: Experience,
    estimates: RateEstimates,
    variance: Callable[[Indices, Array], Array] | None = None,
) -> RateEstimates:
    def equation(h: Array, cells: Indices, power: int = 1) -> Array:
        lives = experience.merged_lives.take(cells)
        return lives.cell_rows.total(lives.weight * residual(lives, h) ** power)

    cells = estimates.unsolved()
    h = solve_level(equation, cells, experience.deaths[cells] / experience.exposure[cells])
    spread = variance(cells, h) if variance else equation(h, cells, power=2)
    estimates.fill(cells, h, relative_error(equation, cells, h, spread))
    return estimates


def _ratio(exposure: Array, lives: Lives, estimates: RateEstimates) -> RateEstimates:
    """q = deaths / exposure, from what each life adds to the exposure."""
    total = lives.cell_rows.total
    exposed = total(lives.weight * exposure)
    with np.errstate(divide="ignore", invalid="ignore"):
        q = total(lives.weight * lives.died) / exposed
        residual = lives.died - lives.cell_rows.spread(q) * exposure
        error = np.sqrt(total(lives.weight * residual**2)) / exposed
    cells = estimates.unsolved()
    cells = cells[(q[cells] > 0) & (q[cells] <= 1)]
    estimates.q[cells] = q[cells]
    estimates.std_error[cells] = np.where(q < 1, error, np.nan)[cells]
    estimates.outcome[cells] = Outcome.OK
    return estimates
