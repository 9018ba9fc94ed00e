"""Finished life tables: merged, closed or replaced by a fitted law, with intervals."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from mortflow.config.life_table_rules import LifeTableRules
from mortflow.errors import MortflowError
from mortflow.fitting.extension import extend
from mortflow.laws.law import Law
from mortflow.lifetables.building import LifeTables, accumulate, build
from mortflow.lifetables.rates import interval_rates
from mortflow.lifetables.regrouping import abridge, merge_top_ages
from mortflow.lifetables.uncertainty import standard_errors, with_intervals
from mortflow.tables.checks import COUNTS
from mortflow.tables.schedules import keys_of


@dataclass(frozen=True)
class Finished(LifeTables):
    """`methods` also names the law, its ages, objective and status, where one was fitted.

    Where a law was used, `closure` is `law`. Where it failed, the table ends as the data do.
    """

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


def _finish(table: pd.DataFrame, rules: LifeTableRules, laws: Mapping[str, Law]) -> Finished:
    table = merge_top_ages(table, open_age=rules.open_age, min_deaths=rules.min_deaths)
    built = build(table, basis=rules.basis, infant=rules.infant, radix=rules.radix)
    full = built.table.assign(error=standard_errors(built.table))
    extension = extend(built, rules, {name: laws[name] for name in rules.needed_laws()})
    methods = built.methods.merge(extension.outcomes, how="left", on=keys_of(table))
    if extension.tails:
        full = _splice(full, pd.concat(extension.tails, ignore_index=True), rules)
        methods.loc[methods["status"].notna() & (methods["status"] != "failed"), "closure"] = "law"
    if rules.age_groups:
        full = abridge(full, rules.age_groups)
    errors = full.pop("error")
    return Finished(
        with_intervals(full, errors, rules.level) if "deaths" in full else full,
        methods,
        built.left_out,
        extension.parameters,
    )


def _splice(full: pd.DataFrame, tails: pd.DataFrame, rules: LifeTableRules) -> pd.DataFrame:
    keys = keys_of(full)
    starts = tails.groupby(keys, as_index=False).agg(start=("age", "min"))
    replaced = full["age"] >= full[keys].merge(starts, how="left")["start"]
    counts = [name for name in COUNTS if name in full]
    tails = interval_rates(tails.sort_values([*keys, "age"]), "qx", rules.infant)
    tails = tails.merge(full[[*keys, "age", "width", *counts]], how="left")
    # The law's first age inherits its survivors, and the error that the data had there.
    joint = full[replaced].groupby(keys).head(1)[[*keys, "age", "lx", "error"]]
    spliced = pd.concat([full[~replaced], tails.merge(joint, how="left")])
    return accumulate(spliced.sort_values([*keys, "age"], ignore_index=True))[list(full)]
