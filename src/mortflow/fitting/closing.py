"""Finished life tables: merged, closed or replaced by a fitted law, with intervals."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mortflow.config.life_table_rules import LifeTableRules
from mortflow.errors import MortflowError
from mortflow.fitting.fits import Fits, fit_law
from mortflow.fitting.observed import batches
from mortflow.laws import integration
from mortflow.laws.law import Law
from mortflow.lifetables.building import LifeTables, accumulate, build
from mortflow.lifetables.closure import LOWEST_LAST_RATE, OLD_AGE
from mortflow.lifetables.rates import interval_rates
from mortflow.lifetables.regrouping import abridge, merge_top_ages
from mortflow.lifetables.uncertainty import standard_errors, with_intervals
from mortflow.tables.checks import COUNTS
from mortflow.tables.dataset import Dataset
from mortflow.tables.schedules import Key, keys_of, label

_AUTOMATIC_AGES = (70, 99)
_THIN_AGE, _THIN_DEATHS = 100, 100
_FITTED_YEARS = 20
_OBJECTIVES = {"alive": "binomial", "exposure": "poisson"}
_LAW_COLUMNS = ["law", "law_from_age", "fit_first_age", "fit_last_age", "objective", "status"]


@dataclass(frozen=True)
class Finished(LifeTables):
    """`methods` also names the law, its ages, objective and status, where one was fitted.

    Where a law was used, `closure` is `law`. Where it failed, the table ends as the data do.
    """

    parameters: pd.DataFrame
    """Keys, law, age_origin, parameter and estimate."""


def schedules_of(dataset: Dataset, place: str) -> pd.DataFrame:
    """The data set's counts or rates."""
    if dataset.kind == "records":
        raise MortflowError(
            "a life table needs counts or rates by age, but these data are individual records.",
            place=place,
            remedy="`mortflow rates` turns records into rates.",
        )
    return dataset.table


def finish(
    table: pd.DataFrame, rules: LifeTableRules, laws: Mapping[str, Law], place: str | None = None
) -> Finished:
    """Life tables by all of `rules`. `laws` holds the one that they name; `place` is for errors."""
    try:
        return _finish(table, rules, laws)
    except MortflowError as error:
        raise MortflowError(error.cause, place=place, remedy=error.remedy) from None


def _finish(table: pd.DataFrame, rules: LifeTableRules, laws: Mapping[str, Law]) -> Finished:
    keys = keys_of(table)
    table = merge_top_ages(table, open_age=rules.open_age, min_deaths=rules.min_deaths)
    built = build(table, basis=rules.basis, infant=rules.infant, radix=rules.radix)
    full = built.table.assign(error=standard_errors(built.table))
    plan, tails, estimates = _plan(built, rules), [], []
    outcomes = pd.DataFrame(columns=[*keys, *_LAW_COLUMNS]).astype(dict(table.dtypes[keys]))
    if len(plan) and (name := rules.closing_law()):
        outcomes, tails, estimates = _fit(laws[name], built.table, plan, rules.end_age)
        if not tails and (rules.law or rules.closure != "auto"):
            raise MortflowError(
                f'the law "{name}" cannot complete the table of {label(plan[keys].iloc[0].to_dict())}: '
                "it has too few ages to fit, or gives no plausible rates in old age.",
                remedy="Choose another law, or other ages to fit it to.",
            )
    methods = built.methods.merge(outcomes, how="left", on=keys)
    if tails:
        full = _splice(full, pd.concat(tails, ignore_index=True), rules)
        methods.loc[methods["status"].notna() & (methods["status"] != "failed"), "closure"] = "law"
    if rules.age_groups:
        full = abridge(full, rules.age_groups)
    errors = full.pop("error")
    return Finished(
        with_intervals(full, errors, rules.level) if "deaths" in full else full,
        methods,
        built.left_out,
        pd.DataFrame(estimates, columns=[*keys, "law", "age_origin", "parameter", "estimate"]),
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
        added = table["deaths"].isna() & (remaining.shift() >= _THIN_DEATHS)
        thin = thin.mask(counted, oldest((remaining >= _THIN_DEATHS) | added))
    if rules.law:
        start, fit_first = first, first
    else:
        start = thin if rules.closure_age is None else oldest(table["age"] <= rules.closure_age)
        start = methods["last_age"] if rules.closure == "auto" else start
        start = np.minimum(start, oldest(table["age"] <= rules.end_age))
        fit_first = (thin - _FITTED_YEARS).clip(upper=OLD_AGE)
    # A likelihood gives thin ages the little weight that they deserve. Least squares cannot.
    fit_last = thin.mask(counted, np.inf) - 1e-9
    plan = methods[["basis"]].assign(
        law_from_age=start,
        fit_first=rules.fit_ages.first if rules.fit_ages else fit_first,
        fit_last=rules.fit_ages.last if rules.fit_ages else fit_last,
    )
    if rules.closure == "auto" and not rules.law:
        lacking = methods["closure"].isin(["last_rate", "unclosed"])
        plan = plan[lacking & methods["last_age"].between(*_AUTOMATIC_AGES)]
    return plan.reset_index()


def _fit(
    law: Law, table: pd.DataFrame, plan: pd.DataFrame, end_age: int
) -> tuple[pd.DataFrame, list[pd.DataFrame], list[Key]]:
    """What became of each planned fit, the rows that the law gives, and its parameters."""
    keys = keys_of(table)
    rows = table.merge(plan, on=keys)
    rows = rows[
        rows["age"].between(rows["fit_first"], rows["fit_last"]) & np.isfinite(rows["width"])
    ]
    rows = rows[rows["basis"].isin(_OBJECTIVES) | (rows["qx"] < 1)]
    starts = dict(zip(map(tuple, plan[keys].to_numpy()), plan["law_from_age"], strict=True))
    outcomes, tails, estimates = [], [], []
    for basis, alike in rows.groupby("basis"):
        objective = _OBJECTIVES.get(str(basis), "log_squares")
        for members, observed in batches(alike):
            fits = fit_law(law, observed, objective)
            fitted = {"fit_first_age": observed.age[0], "fit_last_age": observed.age[-1]}
            for index, key in enumerate(members):
                tail = _tail(fits, index, starts[tuple(key.values())], end_age)
                status = "failed" if tail is None else fits.status[index]
                outcomes.append(key | fitted | {"objective": objective, "status": status})
                if tail is not None:
                    tails.append(tail.assign(**key))
                    estimates += [
                        key
                        | {"law": law.name, "age_origin": 0, "parameter": name, "estimate": value}
                        for name, value in zip(law.parameters, fits.estimates[index], strict=True)
                    ]
    result = plan.merge(pd.DataFrame(outcomes), how="left") if outcomes else plan
    result = result.assign(law=law.name).reindex(columns=[*keys, *_LAW_COLUMNS])
    return result.astype({"status": object}).fillna({"status": "failed"}), tails, estimates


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


def _splice(full: pd.DataFrame, tails: pd.DataFrame, rules: LifeTableRules) -> pd.DataFrame:
    keys = keys_of(full)
    starts = tails.groupby(keys, as_index=False)["age"].min().rename(columns={"age": "start"})
    replaced = full["age"] >= full[keys].merge(starts, how="left")["start"]
    counts = [name for name in COUNTS if name in full]
    tails = interval_rates(tails.sort_values([*keys, "age"]), "qx", rules.infant)
    tails = tails.merge(full[[*keys, "age", "width", *counts]], how="left")
    # The law's first age inherits its survivors, and the error that the data had there.
    joint = full[replaced].groupby(keys).head(1)[[*keys, "age", "lx", "error"]]
    spliced = pd.concat([full[~replaced], tails.merge(joint, how="left")])
    return accumulate(spliced.sort_values([*keys, "age"], ignore_index=True))[list(full)]
