"""The part of a life table that a fitted law supplies: its oldest ages, or all of them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mortflow.config.life_table_rules import LifeTableRules
from mortflow.errors import MortflowError
from mortflow.fitting import back_test
from mortflow.fitting.fits import Fits, fit_law
from mortflow.fitting.observed import batches
from mortflow.laws import integration
from mortflow.laws.law import Law
from mortflow.lifetables.building import LifeTables
from mortflow.lifetables.closure import LOWEST_LAST_RATE, OLD_AGE
from mortflow.tables.schedules import keys_of, label, schedules

_AUTOMATIC_AGES = (70, 99)
_THIN_AGE, _THIN_DEATHS = 100, 100
_FITTED_YEARS = 20
_OBJECTIVES = {"alive": "binomial", "exposure": "poisson"}
_OUTCOME = ["law", "law_from_age", "fit_first_age", "fit_last_age", "objective", "status"]
_PARAMETER = ["law", "age_origin", "parameter", "estimate"]


@dataclass(frozen=True)
class Extension:
    outcomes: pd.DataFrame
    """What became of each schedule that needed a law."""
    tails: list[pd.DataFrame]
    """For each that got one: keys, age, width, qx, and the open group's mx."""
    parameters: pd.DataFrame


def extend(built: LifeTables, rules: LifeTableRules, laws: Mapping[str, Law]) -> Extension:
    """Fit the one of `laws` that the rules call for, to each schedule that needs it."""
    keys = keys_of(built.table)
    if not laws or (plan := _plan(built, rules)).empty:
        nobody = built.methods[keys][:0]
        outcomes, parameters = (
            nobody.reindex(columns=keys + more) for more in (_OUTCOME, _PARAMETER)
        )
        return Extension(outcomes, [], parameters)
    rows = built.table.merge(plan, on=keys)
    rows = rows[rows["age"].between(rows["fit_first"], rows["fit_last"]) & (rows["width"] < np.inf)]
    # Without counts, a q of 1 is only how the publisher ended the table.
    rows = rows[(rows["objective"] != "log_squares") | (rows["qx"] < 1)]
    for name in _by_back_test(rows, rules, laws) if len(laws) > 1 else laws:
        extension = _fit(laws[name], rows, plan, rules.end_age)
        if extension.tails or (rules.closure == "auto" and not rules.law):
            return extension
    first, _ = next(schedules(plan))
    what = "the back-test" if len(laws) > 1 else f'the law "{next(iter(laws))}"'
    raise MortflowError(
        f"{what} cannot complete the table of {label(first)}: there are too few ages to fit, or "
        "the fit gives no plausible rates in old age.",
        remedy="Choose another law, other ages to fit it to, or a later end age.",
    )


def _plan(built: LifeTables, rules: LifeTableRules) -> pd.DataFrame:
    """For each schedule that needs a law: the ages to fit it to, and where it takes over."""
    table, keys = built.table, keys_of(built.table)
    methods = built.methods.set_index(keys)

    def oldest(rows: "pd.Series[bool]") -> "pd.Series[float]":
        return table[rows].groupby(keys)["age"].max().reindex(methods.index).fillna(first)

    first = table.groupby(keys)["age"].min()
    thin = oldest(table["age"] <= _THIN_AGE)
    counted = methods["basis"].isin(_OBJECTIVES)
    if counted.any():
        remaining = table[::-1].groupby(keys)["deaths"].cumsum()[::-1]
        # Where well-counted data simply stop, the law takes over in the open group added there.
        added = table["deaths"].isna() & (remaining.shift() >= _THIN_DEATHS)
        thin = thin.mask(counted, oldest((remaining >= _THIN_DEATHS) | added))
    if rules.law:
        start, fit_first = first, first
    else:
        start = thin if rules.closure_age is None else oldest(table["age"] <= rules.closure_age)
        start = methods["last_age"] if rules.closure == "auto" else start
        start = start.clip(upper=oldest(table["age"] <= rules.end_age))
        fit_first = (thin - _FITTED_YEARS).clip(upper=OLD_AGE)
    # A likelihood gives thin ages the little weight that they deserve. Least squares cannot.
    fit_last = thin.mask(counted, np.inf) - 1e-9
    plan = methods[[]].assign(
        objective=methods["basis"].map(_OBJECTIVES).fillna("log_squares"),
        law_from_age=start,
        fit_first=rules.fit_ages.first if rules.fit_ages else fit_first,
        fit_last=rules.fit_ages.last if rules.fit_ages else fit_last,
    )
    if rules.closure == "auto" and not rules.law:
        lacking = methods["closure"].isin(["last_rate", "unclosed"])
        plan = plan[lacking & methods["last_age"].between(*_AUTOMATIC_AGES)]
    return plan.reset_index()


def _by_back_test(rows: pd.DataFrame, rules: LifeTableRules, laws: Mapping[str, Law]) -> list[str]:
    """The laws, best first. One order serves all schedules: each one's own is mostly noise."""
    if rules.fit_ages is None:
        rows = rows[rows["age"] <= back_test.OLDEST_AGE]
    scores = [
        back_test.back_test(laws, alike, str(name)) for name, alike in rows.groupby("objective")
    ]
    return back_test.ranking(pd.concat(scores), laws) if scores else []


def _fit(law: Law, rows: pd.DataFrame, plan: pd.DataFrame, end_age: int) -> Extension:
    keys = keys_of(rows)
    starts = dict(zip(map(tuple, plan[keys].to_numpy()), plan["law_from_age"], strict=True))
    outcomes, tails, estimates = [], [], []
    for objective, alike in rows.groupby("objective"):
        for members, observed in batches(alike):
            fits = fit_law(law, observed, str(objective))
            fitted = {"fit_first_age": observed.age[0], "fit_last_age": observed.age[-1]}
            for index, (key, values) in enumerate(zip(members, fits.estimates, strict=True)):
                tail = _tail(fits, index, starts[tuple(key.values())], end_age)
                outcomes.append(
                    key | fitted | {"status": "failed" if tail is None else fits.status[index]}
                )
                if tail is not None:
                    tails.append(tail.assign(**key))
                    estimates += [
                        (*key.values(), law.name, 0, name, value)
                        for name, value in zip(law.parameters, values, strict=True)
                    ]
    result = plan.merge(pd.DataFrame(outcomes), how="left") if outcomes else plan
    result = result.assign(law=law.name).reindex(columns=keys + _OUTCOME)
    parameters = pd.DataFrame(estimates, columns=keys + _PARAMETER).sort_values(keys, kind="stable")
    return Extension(
        result.astype({"status": object}).fillna({"status": "failed"}), tails, parameters
    )


def _tail(fits: Fits, index: int, start: float, end_age: int) -> pd.DataFrame | None:
    """Single years from `start` and an open group, unless the fit cannot be trusted with them."""
    if fits.status[index] == "failed" or fits.cells[index] < fits.law.size:
        return None
    age = np.append(start, np.arange(np.floor(start) + 1, end_age + 1))
    width = np.append(np.diff(age), 1)
    hazard = integration.cumulative_hazard(fits.law, fits.estimates[index], age, width)
    if not (np.isfinite(hazard).all() and hazard.min() >= 0 and hazard[-1] >= LOWEST_LAST_RATE):
        return None
    width[-1] = np.inf
    open_rate = np.where(np.isinf(width), hazard, np.nan)
    return pd.DataFrame({"age": age, "width": width, "qx": -np.expm1(-hazard), "mx": open_rate})
