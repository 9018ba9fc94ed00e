"""The border between readers and the rest: tables are checked here once, then trusted.

counts       keys, age, width, deaths, and alive (at exact age) or exposure or both
life table   keys, age, width, and at least one of mx, qx, lx; other life-table columns as published

The keys are population, sex and at most one of cohort and year. `age` is the start of an interval
and `width` is inf for an open one. Further columns pass through. A missing value is NaN.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mortflow.arrays import Mask
from mortflow.errors import MortflowError
from mortflow.tables.by_schedule import (
    at_previous_age,
    lasts,
)
from mortflow.tables.rows import TEXT, Rows
from mortflow.tables.schedules import SEXES, UNNAMED, label

COUNTS = ("deaths", "alive", "exposure")
LIFE_TABLE = ("mx", "qx", "ax", "lx", "dx", "Lx", "Tx", "ex")
OLDEST_AGE = 150

Locate = Callable[[Any], str]
"""From a row's index label to its place in the input, such as "deaths.csv, line 14".

`Rows` have no labels, so there it is from a row's position."""

# Sums of fractional counts differ from their parts in the last digits.
_ROUNDING = 1e-9
_CLOSING_Q = 0.9999
"""Publishers end a table with 0.999999 and the like, where a column has no room for 1."""


@dataclass(frozen=True)
class _Checked:
    rows: Rows
    locate: Callable[[int], str]

    def refuse(self, faulty: Mask, cause: str, remedy: str | None = None, **more: Any) -> None:
        """Raise for the first faulty row, if any. `cause` is formatted with that row's values."""
        if faulty.any():
            at = int(faulty.argmax())
            row = self.rows.assign(**more).row(at)
            message = cause.format_map(row | {"schedule": label(row)})
            raise MortflowError(message, place=self.locate(at), remedy=remedy)


def check_counts(table: pd.DataFrame | Rows, locate: Locate) -> pd.DataFrame:
    """The table in standard form, or an error at the first impossible row."""
    checked = _standard_form(table, locate)
    rows = checked.rows
    if "alive" in rows:
        deaths, alive = rows["deaths"], rows["alive"]
        if (too_many := deaths > alive * (1 + _ROUNDING) + _ROUNDING).any():
            checked.refuse(
                too_many,
                "{deaths:,.10g} deaths but only {alive:,.10g} alive at age {age:g}.",
                _why_too_many_deaths(len(rows), rows.take(too_many).frame()),
            )
        rows = rows.assign(alive=np.where(deaths > alive, deaths, alive))
    return rows.frame()


def _why_too_many_deaths(rows: int, too_many: pd.DataFrame) -> str:
    if len(too_many) < 3 or len(too_many) < rows / 4 or too_many["age"].min() >= 90:
        return 'If this column holds person-years, name it "exposure".'
    by_age = too_many.groupby("age")[["deaths", "alive"]].sum()
    alive_per_death = by_age["alive"] / by_age["deaths"]
    if alive_per_death.iloc[-1] > alive_per_death.min() * 2:
        return "The columns of deaths and of the number alive seem to be swapped."
    return (
        "If the numbers alive are in thousands, set `exposure_scale: 1000` (--exposure-scale 1000)."
    )


def check_life_table(table: pd.DataFrame | Rows, locate: Locate) -> pd.DataFrame:
    """The table in standard form, or an error at the first impossible row."""
    checked = _standard_form(table, locate)
    rows = checked.rows
    if "qx" in rows:
        checked.refuse(
            rows["qx"] > 1,
            "qx is {qx:g} at age {age:g}, but a probability cannot exceed 1.",
            'If it is per 1,000 or per cent, divide it; if it is a death rate, name it "mx".',
        )
        ends = lasts(rows.schedule) & (rows["qx"] >= _CLOSING_Q)
        rows = rows.assign(qx=np.where(ends, 1.0, rows["qx"]))
    if "lx" in rows:
        checked.refuse(
            rows["lx"] - at_previous_age(rows["lx"], rows.schedule) > _ROUNDING,
            "lx rises to {lx:,.10g} at age {age:g}, but survivors can only fall.",
            'If this column counts the population at each age, name it "exposure".',
        )
    return rows.frame()


def _standard_form(table: pd.DataFrame | Rows, locate: Locate) -> _Checked:
    def place(at: int) -> str:
        return locate(at if isinstance(table, Rows) else table.index[at])

    rows, defaults = Rows.of(table), {"population": UNNAMED, "sex": "total"}
    rows = rows.assign(**{name: value for name, value in defaults.items() if name not in rows})
    keys, values = rows.key_names, [name for name in (*COUNTS, *LIFE_TABLE) if name in rows]
    for name in (*keys, "age", "width"):
        _Checked(rows, place).refuse(pd.isna(rows[name]), f"the {name} is missing.")
    types: dict[str, Any] = {key: np.int64 if key in ("cohort", "year") else TEXT for key in keys}
    types |= dict.fromkeys(["age", "width", *values], np.float64)
    rows = rows.assign(**{name: _as_type(rows[name], kind) for name, kind in types.items()})
    checked, age = _Checked(rows, place), rows["age"]
    codes, sexes = rows["sex"].factorize()
    unknown = np.array([sex not in SEXES for sex in sexes], dtype=bool)
    checked.refuse(unknown[codes], '"{sex}" is not female, male or total.')
    checked.refuse((age < 0) | (age > OLDEST_AGE), "{age:g} is not a human age.")
    checked.refuse(rows["width"] <= 0, "the interval at age {age:g} has no width.")
    for name in values:
        checked.refuse(
            (rows[name] < 0) | np.isinf(rows[name]),
            f"{name} is {{{name}:g}} at age {{age:g}}, but must be finite and not negative.",
        )
    rows = rows.only([*types, *rows])
    if (order := rows.order()) is None:
        checked = _Checked(rows, place)
    else:
        checked = _Checked(rows.take(order), lambda at: place(int(order[at])))
    _check_ages_follow_on(checked)
    return checked


def _as_type(values: Any, kind: Any) -> Any:
    return values if values.dtype == kind else pd.Series(values).astype(kind).values


def _check_ages_follow_on(checked: _Checked) -> None:
    schedule, age = checked.rows.schedule, checked.rows["age"]
    checked.refuse(
        age == at_previous_age(age, schedule),
        "age {age:g} appears twice for {schedule}.",
        "If the table holds several schedules, tell them apart by a population, sex, cohort or "
        "year column.",
    )
    expected = at_previous_age(age + checked.rows["width"], schedule)
    checked.refuse(
        age > expected + _ROUNDING,
        "age {expected:g} is missing for {schedule}; the next age given is {age:g}.",
        "Add a row for every age, with 0 deaths where there were none.",
        expected=expected,
    )
    checked.refuse(
        age < expected - _ROUNDING,
        "age {age:g} lies inside the age group before it, for {schedule}.",
        "Remove subtotals, so that the age groups do not overlap.",
    )
