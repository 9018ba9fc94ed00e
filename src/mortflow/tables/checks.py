"""The border between readers and the rest: tables are checked here once, then trusted.

counts       keys, age, width, deaths, and alive (at exact age) or exposure or both
life table   keys, age, width, and at least one of mx, qx, lx; other life-table columns as published

The keys are population, sex and at most one of cohort and year. `age` is the start of an interval
and `width` is inf for an open one. Further columns pass through. A missing value is NaN.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from mortflow.errors import MortflowError
from mortflow.tables.schedules import SEXES, UNNAMED, keys_of, label

COUNTS = ("deaths", "alive", "exposure")
LIFE_TABLE = ("mx", "qx", "ax", "lx", "dx", "Lx", "Tx", "ex")
OLDEST_AGE = 150

Locate = Callable[[Any], str]
"""From a row's index label to its place in the input, such as "deaths.csv, line 14"."""

# Sums of fractional counts differ from their parts in the last digits.
_ROUNDING = 1e-9
_CLOSING_Q = 0.9999
"""Publishers end a table with 0.999999 and the like, where a column has no room for 1."""


def check_counts(table: pd.DataFrame, locate: Locate) -> pd.DataFrame:
    """The table in standard form, or an error at the first impossible row."""
    table = _standard_form(table, locate)
    if "alive" in table:
        too_many = table[table["deaths"] > table["alive"] * (1 + _ROUNDING) + _ROUNDING]
        _refuse(
            too_many,
            locate,
            "{deaths:,.10g} deaths but only {alive:,.10g} alive at age {age:g}.",
            _why_too_many_deaths(table, too_many),
        )
        table["alive"] = table["alive"].mask(table["deaths"] > table["alive"], table["deaths"])
    return table.reset_index(drop=True)


def _why_too_many_deaths(table: pd.DataFrame, too_many: pd.DataFrame) -> str:
    if len(too_many) < 3 or len(too_many) < len(table) / 4 or too_many["age"].min() >= 90:
        return 'If this column holds person-years, name it "exposure".'
    by_age = too_many.groupby("age")[["deaths", "alive"]].sum()
    alive_per_death = by_age["alive"] / by_age["deaths"]
    if alive_per_death.iloc[-1] > alive_per_death.min() * 2:
        return "The columns of deaths and of the number alive seem to be swapped."
    return (
        "If the numbers alive are in thousands, set `exposure_scale: 1000` (--exposure-scale 1000)."
    )


def check_life_table(table: pd.DataFrame, locate: Locate) -> pd.DataFrame:
    """The table in standard form, or an error at the first impossible row."""
    table = _standard_form(table, locate)
    if "qx" in table:
        _refuse(
            table[table["qx"] > 1],
            locate,
            "qx is {qx:g} at age {age:g}, but a probability cannot exceed 1.",
            'If it is per 1,000 or per cent, divide it; if it is a death rate, name it "mx".',
        )
        ends = ~table.duplicated(keys_of(table), keep="last") & (table["qx"] >= _CLOSING_Q)
        table["qx"] = table["qx"].mask(ends, 1.0)
    if "lx" in table:
        _refuse(
            table[table.groupby(keys_of(table))["lx"].diff() > _ROUNDING],
            locate,
            "lx rises to {lx:,.10g} at age {age:g}, but survivors can only fall.",
            'If this column counts the population at each age, name it "exposure".',
        )
    return table.reset_index(drop=True)


def _standard_form(table: pd.DataFrame, locate: Locate) -> pd.DataFrame:
    defaults = {"population": UNNAMED, "sex": "total"}
    table = table.assign(**{name: value for name, value in defaults.items() if name not in table})
    keys = keys_of(table)
    values = [name for name in (*COUNTS, *LIFE_TABLE) if name in table]
    for name in (*keys, "age", "width"):
        _refuse(table[table[name].isna()], locate, f"the {name} is missing.")
    types: dict[str, Any] = {key: "int64" if key in ("cohort", "year") else "str" for key in keys}
    table = table.astype(types | dict.fromkeys(["age", "width", *values], "float64"))
    _refuse(table[~table["sex"].isin(SEXES)], locate, '"{sex}" is not female, male or total.')
    _refuse(table[~table["age"].between(0, OLDEST_AGE)], locate, "{age:g} is not a human age.")
    _refuse(table[table["width"] <= 0], locate, "the interval at age {age:g} has no width.")
    for name in values:
        _refuse(
            table[(table[name] < 0) | np.isinf(table[name])],
            locate,
            f"{name} is {{{name}:g}} at age {{age:g}}, but must be finite and not negative.",
        )
    first = [*keys, "age", "width", *values]
    table = table[first + [name for name in table if name not in first]]
    table = table.sort_values([*keys, "age"], kind="stable")
    _check_ages_follow_on(table, locate)
    return table


def _check_ages_follow_on(table: pd.DataFrame, locate: Locate) -> None:
    keys = keys_of(table)
    _refuse(
        table[table.duplicated([*keys, "age"])],
        locate,
        "age {age:g} appears twice for {schedule}.",
        "If the table holds several schedules, tell them apart by a population, sex, cohort or "
        "year column.",
    )
    previous = table.groupby(keys)[["age", "width"]].shift()
    ages = table.assign(expected=(previous["age"] + previous["width"]).to_numpy())
    _refuse(
        ages[ages["age"] > ages["expected"] + _ROUNDING],
        locate,
        "age {expected:g} is missing for {schedule}; the next age given is {age:g}.",
        "Add a row for every age, with 0 deaths where there were none.",
    )
    _refuse(
        ages[ages["age"] < ages["expected"] - _ROUNDING],
        locate,
        "age {age:g} lies inside the age group before it, for {schedule}.",
        "Remove subtotals, so that the age groups do not overlap.",
    )


def _refuse(rows: pd.DataFrame, locate: Locate, cause: str, remedy: str | None = None) -> None:
    """Raise for the first of `rows`, if any. `cause` is formatted with that row's values."""
    if rows.empty:
        return
    row = {str(name): value for name, value in rows.iloc[0].items()}
    message = cause.format_map(row | {"schedule": label(row)})
    raise MortflowError(message, place=locate(rows.index[0]), remedy=remedy)
