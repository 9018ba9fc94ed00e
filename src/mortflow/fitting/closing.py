"""Finished life tables: merged, closed or replaced by a fitted law, with intervals and checks."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.config.life_table_rules import LifeTableRules
from mortflow.errors import MortflowError
from mortflow.fitting.extension import Extension, extend
from mortflow.laws.law import Law
from mortflow.lifetables import measures, published
from mortflow.lifetables.building import LifeTables, build, with_survivors
from mortflow.lifetables.rates import rates_of
from mortflow.lifetables.regrouping import abridge, merge_top_ages
from mortflow.lifetables.uncertainty import standard_errors, with_intervals
from mortflow.tables.by_schedule import (
    at_first,
    at_rows,
    firsts,
    matching_rows,
)
from mortflow.tables.checks import COUNTS
from mortflow.tables.plausibility import expectancy_limits
from mortflow.tables.rows import Rows
from mortflow.tables.schedules import KEYS, keys_of


@dataclass(frozen=True)
class Finished:
    table: pd.DataFrame
    schedules: Rows
    """As in `LifeTables`, with the law that was used and the checks that failed.

    `docs/methods/life_tables.md` lists the columns. Where a law was used, `closure` is `law`.
    """
    refused: Rows
    estimates: Rows
    """Keys, law, age_origin, parameter and estimate."""

    @cached_property
    def methods(self) -> pd.DataFrame:
        return self.schedules.frame()

    @cached_property
    def left_out(self) -> pd.DataFrame:
        return self.refused.frame()

    @cached_property
    def parameters(self) -> pd.DataFrame:
        return self.estimates.frame()


def finish(
    table: pd.DataFrame, rules: LifeTableRules, laws: Mapping[str, Law], place: str | None = None
) -> Finished:
    """Life tables by all of `rules`. `laws` holds the one that they name; `place` is for errors."""
    try:
        return _finish(table, rules, laws)
    except MortflowError as error:
        raise MortflowError(error.cause, place=place, remedy=error.remedy) from None


def _finish(given: pd.DataFrame, rules: LifeTableRules, laws: Mapping[str, Law]) -> Finished:
    table, rows = given, Rows.of(given).in_order()
    if rules.open_age is not None or rules.min_deaths is not None:
        unmerged = LifeTableRules(closure="observed" if rules.closure == "observed" else "auto")
        table = merge_top_ages(
            given,
            open_age=rules.open_age,
            min_deaths=rules.min_deaths,
            full=_finish(given, unmerged, {}).table,
        )
    source = rows if table is given else table
    built = build(source, basis=rules.basis, infant=rules.infant, radix=rules.radix)
    extension = extend(built, rules, {name: laws[name] for name in rules.needed_laws() if laws})
    full = _splice(built, extension, rules)
    if "deaths" in full:
        errors = standard_errors(full)
        if rules.law:
            errors = _errors_of_the_data(full, errors, table, rules, extension)
        full = full.assign(error=errors)
    full = full.only([*built.rows, "error"])

    by_law = ~np.isnan(extension.outcomes["law_from_age"])
    methods = built.schedules.assign(
        closure=np.where(by_law, "law", built.schedules["closure"]), **extension.outcomes
    )
    methods = methods.assign(
        **_replaced(built.rows, full, methods["law_from_age"]),
        **published.differences(rows.take(built.kept[rows.schedule]), full),
        **_impossible(full, methods),
    )
    return Finished(_presented(full, rules), methods, built.refused, extension.parameters)


def _presented(full: Rows, rules: LifeTableRules) -> pd.DataFrame:
    """In the age groups that were asked for, with intervals and present values."""
    shown = Rows.of(abridge(full.frame(), rules.age_groups)) if rules.age_groups else full
    if "error" in shown:
        bare = shown.only(name for name in shown if name != "error")
        shown = with_intervals(bare, shown["error"], rules.level)
    table = shown.frame()
    if rules.interest is None:
        return table
    values = measures.present_values(full.frame(), rules.interest)
    return table.merge(values, how="left", on=[*keys_of(table), "age"])


def _splice(built: LifeTables, extension: Extension, rules: LifeTableRules) -> Rows:
    full, tails = built.rows, extension.tails
    if not len(tails):
        return full
    kept = ~(full["age"] >= extension.outcomes["law_from_age"][full.schedule])
    same_age = matching_rows(full.schedule, full["age"], tails["number"], tails["age"])
    same_group = np.where(at_rows(full["width"], same_age) == tails["width"], same_age, -1)
    counts = {name: at_rows(full.numbers(name), same_group) for name in COUNTS if name in full}
    rates = rates_of(tails, None, rules.infant).assign(
        lx=at_rows(full["lx"], same_age),
        law_error=tails["law_error"],
        law_deaths=tails["law_deaths"],
        **counts,
    )
    own = full.assign(law_loading=extension.loadings)
    numbers = np.concatenate([full.schedule[kept], tails["number"]])
    order = numbers.argsort(kind="stable")
    names = ["age", "width", "mx", "qx", "ax", "lx", "law_error", "law_deaths", "law_loading"]
    columns = {
        name: np.concatenate([own.numbers(name)[kept], rates.numbers(name)])[order]
        for name in (*names, *counts)
    }
    return with_survivors(built.schedules.only(KEYS).take(numbers[order]).assign(**columns))


def _errors_of_the_data(
    full: Rows, errors: Array, table: pd.DataFrame, rules: LifeTableRules, extension: Extension
) -> Array:
    """A table that is all from a law has, at its first age, the error of the data's own table."""
    plain = Rows.of(
        _finish(table, LifeTableRules(basis=rules.basis, infant=rules.infant), {}).table
    )
    first = plain.take(firsts(plain.schedule)).take(full.schedule)
    own = np.where(full["age"] == first["age"], first["ex_std_error"], np.nan)
    return np.where(np.isnan(extension.outcomes["law_from_age"])[full.schedule], errors, own)


def _replaced(observed: Rows, full: Rows, start: Array) -> dict[str, Array]:
    """Where a law takes over: the share alive, and e there by the data's own rates and the law."""
    before, after = (
        at_first(table["age"] == start[table.schedule], table.schedule)
        for table in (observed, full)
    )
    before, after = np.where((before >= 0) & (after >= 0), [before, after], -1)
    return {
        "law_share": at_rows(observed["lx"], before) / observed["lx"][firsts(observed.schedule)],
        "replaced_ex": at_rows(observed["ex"], before),
        "law_ex": at_rows(full["ex"], after),
    }


def _impossible(full: Rows, methods: Rows) -> dict[str, Array]:
    """By schedule, the first age at which e is not human, and that e."""
    schedule, ex = full.schedule, full["ex"]
    first, (lowest, highest) = firsts(schedule), expectancy_limits(full["age"])
    # The last few of a cohort may die early or late, and their e is then simply what happened.
    died_out = ((methods["basis"] == "alive") & (methods["closure"] == "extinct"))[schedule]
    wrong = at_first((first & (ex < lowest)) | ((first | ~died_out) & (ex > highest)), schedule)
    return {"impossible_at_age": at_rows(full["age"], wrong), "impossible_ex": at_rows(ex, wrong)}
