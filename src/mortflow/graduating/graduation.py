"""One experience, graduated: smoothed, ungrouped where it must be, and closed at old ages."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mortflow.arrays import Array, Mask
from mortflow.config.graduation_rules import GraduationRules
from mortflow.graduating import closing
from mortflow.graduating.experience import FEWEST_DEATHS, OPEN_GROUP_END, Experience
from mortflow.graduating.likelihood import Likelihood
from mortflow.graduating.roughness import Basis, free_basis, spline_basis
from mortflow.graduating.smoothing import Given, Smooth, smooth, with_doubt_about_smoothing
from mortflow.graduating.ungrouping import single_year_exposure
from mortflow.laws.law import Law
from mortflow.tables.checks import OLDEST_AGE
from mortflow.tables.plausibility import possible_expectancy, standard_rate

MOST_FREE_CELLS, MOST_FREE_AGES = 2000, 60
"""A surface with more of either gets splines in age, which make it several times quicker."""
STANDARD_UNTIL = 95
"""A standard, if it reaches so far, guides the table to this age before a law takes over."""

_UNGROUPING_ROUNDS, _SETTLED = 8, 2e-3
_HIGHEST_LOG_RATE = 3
_FEWEST_FOR_SPLINES = 30
_GROWN_UP, _FEWEST_GROWN = 25, 20


@dataclass(frozen=True)
class Graduation:
    """Arrays are (years, ages) on the experience's grid, unless said."""

    experience: Experience
    exposure: Array
    """By single age."""
    log_standard: Array | None
    likelihood: Likelihood
    """Of the ages that were smoothed together: all, or all but age 0."""
    fit: Smooth
    infants: Smooth | None
    join: float
    log_mx: Array
    """(years, ages to `OLDEST_AGE`). A year that is not closed has NaN beyond the data."""
    closed: Mask
    """(years,)"""

    @cached_property
    def rates(self) -> Array:
        return np.exp(self.log_mx[:, : len(self.experience.age)])

    @cached_property
    def expected(self) -> Array:
        """Deaths by cell."""
        return self.experience.total(self.exposure * self.rates)

    @property
    def leverage(self) -> Array:
        return np.hstack([each.leverage for each in (self.infants, self.fit) if each])

    @property
    def splines(self) -> bool:
        points, coefficients = self.likelihood.basis.vectors.shape
        return bool(coefficients < points)

    def covariance(self, year: int) -> Array:
        """(ages, ages), of ln m."""
        if self.infants is None:
            return np.asarray(self.fit.covariance[year])
        whole = np.pad(self.fit.covariance[year], ((1, 0), (1, 0)))
        whole[0, 0] = self.infants.covariance[year, 0, 0]
        return whole

    def hat(self, year: int) -> Array:
        """(ages, ages), by cell: how the fit follows the standardised deaths of one year."""
        given = self.experience
        within = (given.cell[year][:, None] == given.cell[year]) & given.used[year][:, None]
        root = np.sqrt(np.where(given.used[year], self.expected[year], 1) * self.fit.dispersion)
        loadings = within * (self.exposure * self.rates)[year] / root[:, None]
        hat: Array = loadings @ self.covariance(year) @ loadings.T
        return hat


@dataclass(frozen=True)
class Shape:
    """A standard's ln m, (years, ages to `OLDEST_AGE`), from the experience's first age."""

    log_mx: Array
    last_age: float
    """Beyond it the standard's own rates were extended."""
    sex: str


def graduate(
    experience: Experience, rules: GraduationRules, closure: Law, standard: Shape | None = None
) -> Graduation:
    """Raises `LinAlgError` if the deaths do not determine a curve."""
    join = rules.closure_age or closing.usual_join(experience)
    if standard and not rules.closure_age:
        join = max(join, min(STANDARD_UNTIL, standard.last_age + 1))
    join = max(join, experience.age[0] + 3)
    experience = experience.reaching(join - 1)
    size = len(experience.age)
    if standard:
        guess = standard.log_mx[:, :size]
    else:
        usual = standard_rate(experience.age, np.ones(size))
        guess = np.log(np.broadcast_to(usual, experience.deaths.shape))
    offset = guess if standard else None

    # The exposure of a group is shared out by the rates, which are fitted to those shares.
    found, bend = None, np.zeros_like(guess)
    for _ in range(_UNGROUPING_ROUNDS if experience.grouped.any() else 1):
        exposure = _exposure(experience, guess)
        found, free = _graduated(experience, exposure, offset, bend, rules, found, join, closure)
        moved = np.abs(found.log_mx[:, :size] - guess) * exposure * found.rates
        guess = found.log_mx[:, :size]
        bend = np.where(experience.grouped, guess - free, 0)
        if moved[experience.grouped].sum() < _SETTLED * found.expected.sum():
            break
    assert found is not None
    if len(guess) > 1 or rules.smoothing:
        return found
    return replace(found, fit=with_doubt_about_smoothing(found.likelihood, found.fit))


def _exposure(experience: Experience, log_mx: Array) -> Array:
    if experience.grouped.any():
        return single_year_exposure(experience, np.exp(log_mx))
    return np.where(experience.exposure > 0, experience.exposure, 0)


def _graduated(
    experience: Experience,
    exposure: Array,
    offset: Array | None,
    bend: Array,
    rules: GraduationRules,
    before: Graduation | None,
    join: float,
    closure: Law,
) -> tuple[Graduation, Array]:
    """The graduation, and its ln m before it was closed.

    `bend` is what closing does to ln m within groups, whose deaths must still add up after it.
    """
    apart = int(offset is None and experience.age[0] == 0)
    deaths = np.where(experience.used, experience.deaths, 0)
    baseline = exposure * experience.spread(experience.used) * np.exp(bend)
    baseline = baseline if offset is None else baseline * np.exp(offset)
    first = int(experience.age[apart])
    basis = _basis(first, deaths[:, apart:].shape, rules.order)
    begins = experience.begins[:, apart:]
    likelihood = Likelihood(deaths[:, apart:], baseline[:, apart:], begins, basis, rules.order)
    given = (rules.smoothing, rules.smoothing_time)
    fit = smooth(likelihood, given, _dispersion(experience, rules), before.fit if before else None)
    enough = experience.used[:, experience.age >= _GROWN_UP].any(axis=0).sum() >= _FEWEST_GROWN
    if rules.dispersion == "auto" and fit.dispersion > 1 and first < _GROWN_UP and enough:
        fit = smooth(likelihood, given, _scatter_from(_GROWN_UP - first, likelihood, given), fit)
    infants = _infants(deaths[:, :1], baseline[:, :1], rules) if apart else None
    free = np.hstack([each.curve for each in (infants, fit) if each])
    free = free if offset is None else free + offset
    log_mx, closed = _closed(np.minimum(free, _HIGHEST_LOG_RATE), experience.age, join, closure)
    found = Graduation(experience, exposure, offset, likelihood, fit, infants, join, log_mx, closed)
    return found, free


def _dispersion(experience: Experience, rules: GraduationRules) -> float | None:
    """A few age groups cannot tell scatter from shape, so they count as Poisson."""
    if rules.dispersion != "auto":
        return rules.dispersion
    return 1.0 if experience.abridged else None


def _scatter_from(place: int, whole: Likelihood, given: Given) -> float:
    """The dispersion of adults. In a large population the sharp turns of youth pass for scatter."""
    while not whole.begins[:, place].all() and place > 0:
        place -= 1
    deaths, baseline = whole.deaths[:, place:], whole.baseline[:, place:]
    begins = whole.begins[:, place:]
    basis = _basis(_GROWN_UP, deaths.shape, whole.order)
    return smooth(Likelihood(deaths, baseline, begins, basis, whole.order), given).dispersion


def _basis(first_age: int, shape: tuple[int, ...], order: int) -> Basis:
    years, points = shape
    large = years * points > MOST_FREE_CELLS or points > MOST_FREE_AGES
    if large and years > 1 and points > _FEWEST_FOR_SPLINES:
        return spline_basis(first_age, points, order)
    return free_basis(points, order)


def _infants(deaths: Array, exposure: Array, rules: GraduationRules) -> Smooth:
    """Age 0, smoothed along the years. Few deaths give one rate, and none count as half a one."""
    dispersion = None if rules.dispersion == "auto" else rules.dispersion
    if deaths.sum() >= FEWEST_DEATHS and np.count_nonzero(deaths) > rules.order:
        cells = np.ones(deaths.shape, bool)
        along_time = Likelihood(deaths, exposure, cells, free_basis(1, rules.order), rules.order)
        return smooth(along_time, dispersion=dispersion)
    count, dispersion = max(deaths.sum(), 0.5), dispersion or 1.0
    curve = np.full(deaths.shape, np.log(count / exposure.sum()))
    covariance = np.full((len(deaths), 1, 1), dispersion / count)
    return Smooth(curve, covariance, exposure / exposure.sum(), (0, 0), dispersion, at_limit=False)


def _closed(free: Array, grid: Array, join: float, closure: Law) -> tuple[Array, Mask]:
    """ln m to the oldest age, and the years in which that gives a human table."""
    age = np.arange(grid[0], OLDEST_AGE + 1)
    unclosed = np.pad(free, ((0, 0), (0, len(age) - len(grid))), constant_values=np.nan)
    log_mx = np.minimum(closing.joined(unclosed, age, join, closure), _HIGHEST_LOG_RATE)
    left = expectancies(np.exp(log_mx))
    possible = possible_expectancy(age, left)[:, age <= max(OPEN_GROUP_END, age[0])]
    closed = np.asarray(possible.all(axis=1))
    return np.where(closed[:, None], log_mx, unclosed), closed


def expectancies(rates: Array) -> Array:
    """(years, ages): e under a constant force within each year of age, and beyond the last."""
    left = 1 / rates
    for age in reversed(range(rates.shape[1] - 1)):
        surviving = np.exp(-rates[:, age])
        left[:, age] = -np.expm1(-rates[:, age]) / rates[:, age] + surviving * left[:, age + 1]
    return left
