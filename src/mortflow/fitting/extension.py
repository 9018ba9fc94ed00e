"""The part of a life table that a fitted law supplies: its oldest ages, or all of them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mortflow.arrays import Array, filled
from mortflow.config.life_table_rules import LifeTableRules
from mortflow.errors import MortflowError
from mortflow.fitting import back_test
from mortflow.fitting.fits import fit_law
from mortflow.fitting.observed import batches
from mortflow.fitting.takeover import CENTENARIAN, Plan, plan
from mortflow.laws import integration
from mortflow.laws.catalogue.old_age import kannisto
from mortflow.laws.law import Law
from mortflow.lifetables.building import LifeTables
from mortflow.lifetables.closure import LOWEST_LAST_RATE
from mortflow.lifetables.columns import ratio
from mortflow.tables.by_schedule import (
    firsts,
    greatest,
    lasts,
    least,
)
from mortflow.tables.checks import OLDEST_AGE
from mortflow.tables.plausibility import possible_expectancy
from mortflow.tables.rows import Rows
from mortflow.tables.schedules import KEYS, keys_of, label

FEWEST_FOR_BACK_TEST = 1000
"""With fewer deaths in old age, the law that predicts best is the luckiest."""

_OBJECTIVES = {"alive": "binomial", "exposure": "poisson", "mx": "log_squares"}
_OUTCOME = {
    **{"law": object, "law_from_age": float, "fit_first_age": float, "fit_last_age": float},
    **{"objective": object, "status": object, "takeover": object, "fit_deaths": float},
    "instead_of": object,
}


@dataclass(frozen=True)
class Tail:
    """What a law gives one schedule."""

    law: Law
    estimates: Array
    columns: dict[str, Array]
    """age, width, qx, the ax of wide groups, and the open group's mx."""
    outcome: dict[str, object]


@dataclass(frozen=True)
class Extension:
    outcomes: dict[str, Any]
    """What became of each schedule, row for row with the tables' `methods`."""
    tails: Rows
    """Keys, the schedule's `number` and the columns of each `Tail`, with `law_error` and
    `law_deaths` in its first row."""
    parameters: Rows
    loadings: Array
    """For each row of the tables, its `law_loading`. See `uncertainty.standard_errors`."""


def extend(built: LifeTables, rules: LifeTableRules, laws: Mapping[str, Law]) -> Extension:
    """Fit the one of `laws` that the rules call for, to each schedule that needs it."""
    planned = plan(built, rules)
    if rules.law:
        tails = _asked_for(built, planned, rules, laws)
    elif rules.closure == "observed":
        tails = {}
    elif rules.closure == "auto":
        tails = _by_default(built, planned, rules)
    else:
        tails = _by_default(built, planned, rules) | _asked_for(built, planned, rules, laws)
    extension = _gathered(built, planned, dict(sorted(tails.items())))
    outcomes = extension.outcomes
    if rules.law or rules.closure in laws:
        name = rules.law or rules.closure
        outcomes["instead_of"][outcomes["law"] != name] = name
    elif rules.closure == "back_test" and not _can_back_test(planned):
        outcomes["instead_of"] = np.full(len(built.schedules), "back_test")
    return extension


def _by_default(built: LifeTables, planned: Plan, rules: LifeTableRules) -> dict[int, Tail]:
    """The old-age curve in place of doubted rates, in the data's own age groups."""
    last, schedules = lasts(built.rows.schedule), planned.schedules
    ages = np.split(built.rows["age"], last.nonzero()[0][:-1] + 1)
    stop_short = ~built.observed[last] & (schedules["last_age"] < CENTENARIAN)
    layouts = {}
    for number in np.flatnonzero(~np.isnan(schedules["doubt"])):
        own = ages[number][ages[number] >= schedules["doubt"][number]]
        added = _single_years(own[-1], rules.end_age)[1:] if stop_short[number] else np.empty(0)
        layouts[int(number)] = np.append(own, added)
    return _from_curves(built, planned, layouts, "doubt_cause")


def _asked_for(
    built: LifeTables, planned: Plan, rules: LifeTableRules, laws: Mapping[str, Law]
) -> dict[int, Tail]:
    """The law that was named, or the best in a back-test that gives plausible rates."""
    starts = planned.schedules["first_age" if rules.law else "start"]
    layouts = {at: _single_years(start, rules.end_age) for at, start in enumerate(starts)}
    rows = _rows_to_fit(built, planned, rules)
    candidates = list(laws.values())
    if len(laws) > 1:
        ranked = _by_back_test(rows, rules, laws) if _can_back_test(planned) else [kannisto.name]
        candidates = [laws[name] for name in ranked]
    for law in candidates:
        if law is kannisto and not rules.law:
            tails = _from_curves(built, planned, layouts, "cause")
        else:
            tails = dict(_from_solver(law, rows, planned, layouts, closing=not rules.law))
        if tails:
            return tails
    what = "the back-test" if len(laws) > 1 else f'the law "{next(iter(laws))}"'
    raise MortflowError(
        f"{what} cannot complete the table of {label(built.schedules.row(0))}: there are "
        "too few ages to fit, or the fit gives no plausible rates in old age.",
        remedy="Choose another law or other ages to fit it to, or keep the default closure.",
    )


def _single_years(start: float, end_age: int) -> Array:
    return np.append(start, np.arange(np.floor(start) + 1, end_age + 1))


def _can_back_test(planned: Plan) -> bool:
    return not pd.Series(planned.curves.deaths).median() < FEWEST_FOR_BACK_TEST


def _rows_to_fit(built: LifeTables, planned: Plan, rules: LifeTableRules) -> pd.DataFrame:
    """Closed intervals with a rate of their own, each with its schedule's number and objective."""
    schedule = built.rows.schedule
    about = (
        planned.schedules.only(["basis", "fit_first", "fit_last", "doubt", "counted"])
        .take(schedule)
        .frame()
    )
    objective = about["basis"].map(_OBJECTIVES).fillna("relative_squares")
    rows = built.table.assign(number=schedule, objective=objective)
    wanted = built.observed & np.isfinite(rows["width"])
    if rules.fit_ages or not rules.law:
        wanted &= rows["age"].between(about["fit_first"], about["fit_last"])
    if not rules.fit_ages:
        end = about["doubt"].fillna(np.inf).clip(upper=about["fit_last"])
        wanted &= about["counted"] | (rows["age"] < end)
    return rows[np.asarray(wanted, dtype=bool)]


def _by_back_test(rows: pd.DataFrame, rules: LifeTableRules, laws: Mapping[str, Law]) -> list[str]:
    """The laws, best first. One order serves all schedules: each one's own is mostly noise."""
    if rules.fit_ages is None:
        rows = rows[rows["age"] <= back_test.OLDEST_AGE]
    scores = [
        back_test.back_test(laws, alike, str(name)) for name, alike in rows.groupby("objective")
    ]
    return back_test.ranking(pd.concat(scores), laws) if scores else []


def _from_curves(
    built: LifeTables, planned: Plan, layouts: Mapping[int, Array], cause: str
) -> dict[int, Tail]:
    curves, schedules = planned.curves, planned.schedules
    used = planned.rows[curves.used]
    ages = (built.rows["age"][used], built.rows.schedule[used], len(schedules))
    youngest, oldest, parameters = least(*ages), greatest(*ages), curves.parameters
    tails = {}
    estimates = {number: parameters[number] for number in layouts}
    for number, columns in _columns(kannisto, estimates, layouts, closing=True).items():
        outcome = {
            "fit_first_age": youngest[number],
            "fit_last_age": oldest[number],
            "objective": "poisson" if schedules["counted"][number] else "quasi_poisson",
            "status": "ok",
            "takeover": str(schedules[cause][number]),
            "fit_deaths": curves.deaths[number],
        }
        tails[number] = Tail(kannisto, parameters[number], columns, outcome)
    return tails


def _from_solver(
    law: Law, rows: pd.DataFrame, planned: Plan, layouts: Mapping[int, Array], *, closing: bool
) -> Iterator[tuple[int, Tail]]:
    if law.gives == "qx":
        # Such a law has no rule for a0, so it is held to the table's q and not to its m.
        rows = rows.replace({"objective": {"log_squares": "relative_squares"}})
    numbers = rows.groupby(keys_of(rows))["number"].first()
    deaths = rows.reindex(columns=["number", "deaths"]).groupby("number")["deaths"].sum(min_count=1)
    for objective, alike in rows.groupby("objective"):
        for members, observed in batches(alike):
            fits = fit_law(law, observed, str(objective))
            sound = (fits.status != "failed") & (fits.cells >= law.size)
            places = {numbers[tuple(members[at].values())]: at for at in np.flatnonzero(sound)}
            estimates = dict(zip(places, fits.estimates[sound], strict=True))
            for number, columns in _columns(law, estimates, layouts, closing=closing).items():
                outcome = {
                    "fit_first_age": observed.age[0],
                    "fit_last_age": observed.age[-1],
                    "objective": objective,
                    "status": fits.status[places[number]],
                    "takeover": str(planned.schedules["cause"][number]) if closing else "chosen",
                    "fit_deaths": deaths[number],
                }
                yield int(number), Tail(law, estimates[number], columns, outcome)


def _columns(
    law: Law, estimates: Mapping[int, Array], layouts: Mapping[int, Array], *, closing: bool
) -> dict[int, dict[str, Array]]:
    """By schedule, its groups; the schedules that the law cannot be trusted with are left out."""
    alike = defaultdict(list)
    for number in estimates:
        alike[tuple(layouts[number])].append(number)
    found = {}
    for edges, numbers in alike.items():
        points = np.array([estimates[number] for number in numbers])
        for at, columns in _groups(law, points, np.array(edges), closing=closing):
            found[numbers[at]] = columns
    return found


def _groups(
    law: Law, estimates: Array, edges: Array, *, closing: bool
) -> Iterator[tuple[int, dict[str, Array]]]:
    """For each row of `estimates` that is sound, groups that start at `edges`, the last open."""
    ages = np.union1d(edges, np.arange(np.ceil(edges[0]), OLDEST_AGE + 1))
    step = np.append(np.diff(ages), 1)
    hazard = integration.cumulative_hazard(law, estimates, ages, step) / step
    firsts = np.searchsorted(ages, edges)
    shown = hazard[:, : firsts[-1] + 1]
    # Past the table's end a law may turn down or overflow, so there its rates only rise.
    hazard[:, firsts[-1] :] = np.fmax.accumulate(hazard[:, firsts[-1] :], axis=1)
    sound = (np.isfinite(shown) & (shown >= 0)).all(axis=1) & (hazard[:, -1] >= LOWEST_LAST_RATE)
    hazard = hazard[sound]
    met = np.minimum(hazard * step, 30)
    group = np.searchsorted(edges, ages, side="right") - 1
    before = np.insert(np.cumsum(met, axis=1)[:, :-1], 0, 0, axis=1)
    alive, dying = np.exp(before[:, firsts[group]] - before), -np.expm1(-met)
    lived = alive * step * (1 - dying / 2)
    lived[:, -1] = alive[:, -1] / np.minimum(hazard[:, -1], 2)
    lived = np.add.reduceat(lived, firsts, axis=1)
    qx = -np.expm1(-np.add.reduceat(met, firsts, axis=1))
    width = np.append(np.diff(edges), np.inf)
    wide = np.where(np.isfinite(width) & (width > 1), width, np.nan)
    ax = ratio(lived - wide * (1 - qx), qx)
    mx = np.where(np.isinf(width), 1 / lived, np.nan)
    possible = possible_expectancy(edges[-1], lived[:, -1]) | (not closing)
    for at, row in zip(np.flatnonzero(possible), np.flatnonzero(sound)[possible], strict=True):
        yield int(row), {"age": edges, "width": width, "qx": qx[at], "ax": ax[at], "mx": mx[at]}


def _gathered(built: LifeTables, planned: Plan, tails: Mapping[int, Tail]) -> Extension:
    keys, numbers = built.schedules.only(KEYS), np.array(list(tails), dtype=np.intp)
    outcomes = {name: np.full(len(keys), np.nan, dtype=kind) for name, kind in _OUTCOME.items()}
    for number, tail in tails.items():
        found = {"law": tail.law.name, "law_from_age": tail.columns["age"][0]} | tail.outcome
        for name, value in found.items():
            outcomes[name][number] = value

    starts, schedule = filled(outcomes["law_from_age"], CENTENARIAN), built.rows.schedule
    errors, loading = planned.curves.expectancy_errors(starts, schedule[planned.rows])
    loadings = np.zeros(len(schedule))
    loadings[planned.rows] = loading
    of_rows = numbers.repeat([len(tail.columns["age"]) for tail in tails.values()])
    joint = firsts(of_rows)
    columns = {
        name: np.concatenate([[], *(tail.columns[name] for tail in tails.values())])
        for name in ("age", "width", "qx", "ax", "mx")
    }
    rows = keys.take(of_rows).assign(
        number=of_rows,
        **columns,
        law_error=np.where(joint, errors[of_rows], np.nan),
        law_deaths=np.where(joint, filled(planned.curves.deaths)[of_rows], np.nan),
    )
    laws = [tail.law for tail in tails.values()]
    parameters = keys.take(numbers.repeat([len(law.parameters) for law in laws])).assign(
        law=np.array([law.name for law in laws for _ in law.parameters], dtype=str),
        age_origin=0,
        parameter=np.array([name for law in laws for name in law.parameters], dtype=str),
        estimate=np.concatenate([[], *(tail.estimates for tail in tails.values())]),
    )
    return Extension(outcomes, rows, parameters, loadings)
