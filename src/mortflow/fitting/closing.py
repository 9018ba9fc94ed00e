"""Finished life tables: merged, closed or replaced by a fitted law, with intervals and checks."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mortflow.config.life_table_rules import LifeTableRules
from mortflow.errors import MortflowError
from mortflow.fitting.extension import Extension, extend
from mortflow.laws.law import Law
from mortflow.lifetables import measures, published
from mortflow.lifetables.building import accumulate, build
from mortflow.lifetables.rates import interval_rates
from mortflow.lifetables.regrouping import abridge, merge_top_ages
from mortflow.lifetables.uncertainty import standard_errors, with_intervals
from mortflow.tables.checks import COUNTS
from mortflow.tables.plausibility import expectancy_limits
from mortflow.tables.schedules import keys_of


@dataclass(frozen=True)
class Finished:
    table: pd.DataFrame
    methods: pd.DataFrame
    """As in `LifeTables`, with the law that was used and the checks that failed.

    `docs/methods/life_tables.md` lists the columns. Where a law was used, `closure` is `law`.
    """
    left_out: pd.DataFrame
    parameters: pd.DataFrame
    """Keys, law, age_origin, parameter and estimate."""


def finish(
    table: pd.DataFrame, rules: LifeTableRules, laws: Mapping[str, Law], place: str | None = None
) -> Finished:
    """Life tables by all of `rules`. `laws` holds the one that they name; `place` is for errors."""
    try:
        return _finish(table, rules, laws)
    except MortflowError as error:
        raise MortflowError(error.cause, place=place, remedy=error.remedy) from None


def _finish(given: pd.DataFrame, rules: LifeTableRules, laws: Mapping[str, Law]) -> Finished:
    keys, table = keys_of(given), given
    if rules.open_age is not None or rules.min_deaths is not None:
        unmerged = LifeTableRules(closure="observed" if rules.closure == "observed" else "auto")
        table = merge_top_ages(
            given,
            open_age=rules.open_age,
            min_deaths=rules.min_deaths,
            full=_finish(given, unmerged, {}).table,
        )
    built = build(table, basis=rules.basis, infant=rules.infant, radix=rules.radix)
    extension = extend(built, rules, {name: laws[name] for name in rules.needed_laws() if laws})
    full = _splice(built.table, extension, rules)
    full = full[list(built.table)].assign(error=standard_errors(full))
    if rules.law and "deaths" in full:
        full["error"] = _errors_of_the_data(full, table, rules, extension)

    methods = built.methods.join(extension.outcomes)
    methods["closure"] = methods["closure"].mask(methods["law"].notna(), "law")
    for found in (
        _replaced(built.table, full, methods),
        published.differences(given, full),
        _impossible(full, methods),
    ):
        methods = methods.merge(found, how="left", on=keys)
    values = None if rules.interest is None else measures.present_values(full, rules.interest)
    if rules.age_groups:
        full = abridge(full, rules.age_groups)
    errors = full.pop("error")
    if "deaths" in full:
        full = with_intervals(full, errors, rules.level)
    if values is not None:
        full = full.merge(values, how="left", on=[*keys, "age"])
    return Finished(full, methods, built.left_out, extension.parameters)


def _splice(full: pd.DataFrame, extension: Extension, rules: LifeTableRules) -> pd.DataFrame:
    tails, keys = extension.tails, keys_of(full)
    if tails.empty:
        return full
    starts = tails.groupby(keys, as_index=False).agg(start=("age", "min"))
    replaced = full["age"] >= full[keys].merge(starts, how="left")["start"]
    counts = [name for name in COUNTS if name in full]
    rates = interval_rates(tails, None, rules.infant).join(tails[["law_error", "law_deaths"]])
    rates = rates.merge(full[[*keys, "age", "width", *counts]], how="left")
    rates = rates.merge(full[[*keys, "age", "lx"]], how="left")
    spliced = pd.concat([full.assign(law_loading=extension.loadings)[~replaced], rates])
    return accumulate(spliced.sort_values([*keys, "age"], ignore_index=True))


def _errors_of_the_data(
    full: pd.DataFrame, table: pd.DataFrame, rules: LifeTableRules, extension: Extension
) -> "pd.Series[float]":
    """A table that is all from a law has, at its first age, the error of the data's own table."""
    keys = keys_of(full)
    plain = _finish(table, LifeTableRules(basis=rules.basis, infant=rules.infant), {}).table
    first = plain.drop_duplicates(keys)[[*keys, "age", "ex_std_error"]]
    from_law = full[keys].merge(extension.tails[keys].drop_duplicates(), how="left", indicator=True)
    errors = full[[*keys, "age"]].merge(first, how="left")["ex_std_error"]
    return errors.where(from_law["_merge"] == "both", full["error"])


def _replaced(observed: pd.DataFrame, full: pd.DataFrame, methods: pd.DataFrame) -> pd.DataFrame:
    """Where a law takes over: the share alive, and e there by the data's own rates and the law."""
    keys = keys_of(full)
    joints = methods[keys].assign(age=methods["law_from_age"].astype(float))
    shares = observed["lx"] / observed.groupby(keys)["lx"].transform("first")
    before = observed[[*keys, "age"]].assign(law_share=shares, replaced_ex=observed["ex"])
    after = full[[*keys, "age"]].assign(law_ex=full["ex"])
    return joints.merge(before).merge(after).drop(columns="age")


def _impossible(full: pd.DataFrame, methods: pd.DataFrame) -> pd.DataFrame:
    """Keys, `impossible_at_age` and `impossible_ex`, at the first age where e is not human."""
    keys = keys_of(full)
    least, most = expectancy_limits(full["age"])
    first = ~full.duplicated(keys)
    # The last few of a cohort may die early or late, and their e is then simply what happened.
    about = full[keys].merge(methods, how="left")
    died_out = (about["basis"] == "alive") & (about["closure"] == "extinct")
    wrong = (first & (full["ex"] < least)) | ((first | ~died_out) & (full["ex"] > most))
    found = full.loc[np.asarray(wrong), [*keys, "age", "ex"]].drop_duplicates(keys)
    return found.rename(columns={"age": "impossible_at_age", "ex": "impossible_ex"})
