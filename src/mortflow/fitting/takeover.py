"""Where the oldest rates can no longer be trusted, and so where a closing law takes over."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mortflow.arrays import Array, Indices, Mask, filled
from mortflow.config.life_table_rules import LifeTableRules
from mortflow.fitting.old_age_curve import USUAL_SLOPE, Cells, Curves, fit_curves
from mortflow.lifetables.building import LifeTables
from mortflow.lifetables.closure import ENOUGH_DEATHS, OLD_AGE
from mortflow.lifetables.columns import ratio
from mortflow.tables.by_schedule import (
    at_first,
    at_previous_age,
    at_rows,
    firsts,
    from_each_age_on,
)
from mortflow.tables.plausibility import possible_expectancy
from mortflow.tables.rows import Rows

CENTENARIAN = 100
_VERY_OLD = 95
_THIN_DEATHS = 100
_FITTED_YEARS, _FEWEST_FITTED_YEARS = 20, 10
# By default no law is trusted to reach old age from data that end younger than these.
_YOUNGEST_END, _YOUNGEST_OPEN_GROUP = 70, 60
_FALL = 0.97
"""A rate below this share of the one before has fallen, by more than rounding would do."""
_COLLAPSE, _LEAP = 0.7, 1.3
_NEAR = 1.2
"""A raw rate within this factor of the curve is kept."""


@dataclass(frozen=True)
class Plan:
    schedules: Rows
    """Row for row with the tables' `methods`, and with its columns too:

    start, cause       where a law that was asked for by name takes over, and why there
    doubt, doubt_cause the same for the default, which leaves `doubt` NaN in a sound table
    fit_first, fit_last, counted
    """
    curves: Curves
    rows: Indices
    """The row of the life tables that each of the curves' cells is."""


def plan(built: LifeTables, rules: LifeTableRules) -> Plan:
    """Fit the old-age curve of each schedule, and judge its oldest rates by it."""
    table, schedule = built.rows, built.rows.schedule
    age = table.numbers("age")
    counted = _is_counted(built.schedules["basis"])
    first = age[firsts(schedule)]
    thin = _thin_age(built, schedule, counted)
    fit_first = np.minimum(thin - _FITTED_YEARS, OLD_AGE)
    # A likelihood gives thin ages the little weight that they deserve. Rates alone cannot.
    fit_last = np.where(
        counted, np.inf, np.maximum(CENTENARIAN, first + _FEWEST_FITTED_YEARS) - 1e-9
    )
    if rules.fit_ages:
        fit_first, fit_last = (np.full(len(thin), float(end)) for end in rules.fit_ages)

    rows = np.flatnonzero(built.observed & (age >= np.minimum(fit_first, OLD_AGE)[schedule]))
    fitted = (age >= fit_first[schedule]) & (age <= fit_last[schedule])
    rate, years = _rates_and_years(built, schedule, counted)
    width = table.numbers("width")
    cells = Cells(schedule[rows], age[rows], width[rows], rate[rows], years[rows], fitted[rows])
    curves = fit_curves(cells, counted)

    causes = _doubts(built, rules, curves, rows)
    doubted = at_first(causes != "", schedule)
    doubt, doubt_cause = at_rows(age, doubted), np.where(doubted >= 0, causes[doubted], "")
    earlier = doubt <= thin
    start, cause = np.where(earlier, doubt, thin), np.where(earlier, doubt_cause, "chosen")
    if rules.closure_age is not None:
        start, cause = (
            _oldest(age, age <= rules.closure_age, schedule),
            np.full(len(thin), "chosen"),
        )
    schedules = built.schedules.assign(
        first_age=first,
        start=np.minimum(start, _oldest(age, age <= rules.end_age, schedule)),
        cause=cause,
        doubt=doubt,
        doubt_cause=doubt_cause,
        fit_first=fit_first,
        fit_last=fit_last,
        counted=counted,
    )
    return Plan(schedules, curves, rows)


def _is_counted(basis: NDArray[np.str_]) -> Mask:
    counted: Mask = (basis == "alive") | (basis == "exposure")
    return counted


def _oldest(age: Array, among: Mask, schedule: Indices) -> Array:
    """By schedule, the oldest of some ages; its first age if there is none."""
    is_first = firsts(schedule)
    return np.maximum.reduceat(np.where(among | is_first, age, 0), np.flatnonzero(is_first))


def _deaths_left(built: LifeTables, schedule: Indices) -> Array:
    """The deaths from each age on that give a rate."""
    deaths = filled(built.rows.numbers("deaths"))
    return from_each_age_on(deaths * built.observed, schedule)


def _thin_age(built: LifeTables, schedule: Indices, counted: Mask) -> Array:
    """Where the data stop or grow thin, which is never before old age unless they stop."""
    age, left = built.rows.numbers("age"), _deaths_left(built, schedule)
    stopped = np.isinf(built.rows.numbers("width")) & ~built.observed
    plenty = (left >= _THIN_DEATHS) | (stopped & (np.roll(left, 1) >= _THIN_DEATHS))
    young = np.roll(age, 1) < OLD_AGE
    return _oldest(age, young | np.where(counted[schedule], plenty, age <= CENTENARIAN), schedule)


def _rates_and_years(built: LifeTables, schedule: Indices, counted: Mask) -> tuple[Array, Array]:
    width, mx, qx, deaths, alive, exposure, lived = (
        built.rows.numbers(name)
        for name in ("width", "mx", "qx", "deaths", "alive", "exposure", "Lx")
    )
    basis = built.schedules["basis"][schedule]
    # From a q, the mean hazard of a single year is known exactly.
    exact = (basis != "exposure") & (basis != "mx") & (width <= 1) & (qx < 1)
    rate = np.where(exact, -np.log1p(-np.where(exact, qx, 0)) / width, mx)
    rate = np.where(
        np.isinf(width) & (built.schedules["closure"] != "open_rate")[schedule], 0, rate
    )
    at_risk = np.where(rate > 0, ratio(deaths, rate), alive * np.where(np.isinf(width), 0, width))
    years = np.where(basis == "exposure", exposure, np.where(counted[schedule], at_risk, lived))
    return rate, np.nan_to_num(years)


def _doubts(
    built: LifeTables, rules: LifeTableRules, curves: Curves, rows: Indices
) -> NDArray[np.str_]:
    """For each row, why its rate cannot be trusted: `thin`, `irregular` or `data_end`; or ""."""
    table, observed = built.rows, built.observed
    schedule = table.schedule
    about = built.schedules.only(["basis", "closure", "last_age", "own_ex"]).take(schedule)
    age, mx, qx, ex = (table.numbers(name) for name in ("age", "mx", "qx", "ex"))
    is_open, counted = np.isinf(table.numbers("width")), _is_counted(about["basis"])
    curve, contradicted = np.full(len(table), np.nan), np.zeros(len(table), dtype=bool)
    curve[rows], contradicted[rows] = curves.rate, curves.contradicted
    old = (age >= OLD_AGE) | is_open
    last = observed & (from_each_age_on(observed.astype(float), schedule) == 1)

    enough = min(ENOUGH_DEATHS, rules.min_deaths or np.inf)
    thin = (about["basis"] == "exposure") & old & (_deaths_left(built, schedule) < enough)
    by_counts = contradicted & ((age >= _VERY_OLD) | is_open)
    by_rates = _irregular(age, np.where(observed, mx, np.nan), curve, schedule, about, last)
    by_rates |= contradicted & last & ((mx < curve) | (is_open & (age < _VERY_OLD)))
    bridged = ~observed & (qx < 1) & (age >= _VERY_OLD)
    too_long = ~possible_expectancy(age, ex) & (mx < curve / _NEAR)
    irregular = old & np.where(counted, by_counts, by_rates)
    irregular |= bridged | (too_long & (is_open | (age >= CENTENARIAN)))

    # A q of 1 in very old age is where the table's author chose to end it.
    irregular &= ~((qx >= 1) & ~is_open & (about["basis"] == "qx") & (age >= _VERY_OLD))

    # A smooth table that has risen above the curve among centenarians may keep its last rate.
    risen = (age >= CENTENARIAN) & ~counted & (mx > np.roll(curve, 1) * _NEAR)
    ended = is_open & ~observed & ~risen
    causes = np.select([ended, thin, irregular], ["data_end", "thin", "irregular"], "")
    youngest = np.where(about["closure"] == "open_rate", _YOUNGEST_OPEN_GROUP, _YOUNGEST_END)
    died_out = (about["basis"] == "alive") & (about["closure"] == "extinct")
    return np.where((about["last_age"] >= youngest) & ~died_out, causes, "")


def _irregular(
    age: Array, mx: Array, curve: Array, schedule: Indices, about: Rows, last: Mask
) -> Mask:
    """Without counts, noise and faults show in rates that fall, leap or end in zeros.

    Very old rates that do none of these were smoothed, and stand whatever their shape. A table
    with its own e is its publisher's finished work, and only a collapse counts against it.
    """
    previous, finished = at_previous_age(mx, schedule), about["own_ex"]
    falls = mx < np.where(finished, _COLLAPSE, _FALL) * previous
    steepest = _LEAP * np.exp(USUAL_SLOPE * (age - at_previous_age(age, schedule)))
    # Actuaries bend q up to 1 on purpose, so only a leap in m is a sign of noise.
    leaps = (mx > steepest * previous) & (about["basis"] == "mx")
    leaps &= ~finished & (age[firsts(schedule)][schedule] < _VERY_OLD)
    raw = np.bincount(schedule, (falls | leaps) & (age > _VERY_OLD))[schedule] > 0
    strays = (mx > curve * _NEAR) | (mx < curve / _NEAR)
    no_more_deaths = from_each_age_on(filled(mx), schedule) == 0
    found: Mask = (raw & (age >= _VERY_OLD) & (falls | strays)) | (falls & last) | no_more_deaths
    return found
