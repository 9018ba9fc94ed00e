"""From dates to exact ages, in whole days.

A record covers its day of entry and its day of exit in full, and a study its first and last day.
A new age starts at the beginning of the birthday, so a death on a birthday belongs to the new age.
Those born on 29 February have their birthday on 1 March in other years. A day is 1/365 or 1/366 of
the year of age that it falls in, so every year of age has length 1.
"""

from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mortflow.arrays import Array
from mortflow.errors import MortflowError
from mortflow.records.persons import linked_spells
from mortflow.tables.checks import OLDEST_AGE, Locate
from mortflow.tables.records import (
    AGES,
    Checked,
    check_records,
    observed_between,
    refuse_records,
    without_backward_rows,
)

Days = NDArray[np.datetime64]

DAY_COUNT = (
    "Ages come from dates in whole days, with the days of entry and of exit both counted. A death "
    "on a birthday belongs to the new age, and a birthday on 29 February falls on 1 March in other "
    "years."
)

_DAY = np.timedelta64(1, "D")


def exact_ages(birth: Days, day: Days | np.datetime64) -> Array:
    """The age at the beginning of `day`, or NaN where that is missing. Both are datetime64[D]."""
    month = birth.astype("datetime64[M]")
    into_month = birth - month
    missing = np.isnat(day)
    day = np.where(missing, birth, day)

    def birthday(age: NDArray[np.int64]) -> Days:
        # 28 days after 1 February is 1 March, unless the year has a leap day.
        first = (month + 12 * age.astype("timedelta64[M]")).astype("datetime64[D]")
        return np.asarray(first + into_month)

    age = (day.astype("datetime64[M]") - month).astype(np.int64) // 12
    age -= birthday(age) > day
    last = birthday(age)
    return np.where(missing, np.nan, age + (day - last) / (birthday(age + 1) - last))


def records_from_dates(
    table: pd.DataFrame,
    locate: Locate,
    *,
    start: date | None = None,
    end: date | None = None,
    drop_invalid: bool = False,
) -> Checked:
    """Checked records, cut to the study that runs from `start` to `end`.

    `birth` and the columns that will hold ages are datetime columns; the time of day is
    ignored. A living member may have no exit if the study has an end.
    """
    if start and end and start > end:
        raise MortflowError(
            f"the study ends on {end}, before it starts on {start}.", remedy="Swap the two dates."
        )
    dated = [name for name in ("birth", *AGES) if name in table]
    table = table.assign(**{name: table[name].dt.floor("D") for name in dated})
    backwards = "the life leaves on {exit:%Y-%m-%d}, before it enters on {entry:%Y-%m-%d}."
    forward = without_backward_rows(table, locate, backwards, drop_invalid=drop_invalid)
    table = _closed_at(forward.table, end)
    _check_dates(table, locate)

    birth = _days(table["birth"])
    ages = {name: exact_ages(birth, _days(table[name]) + _DAY) for name in dated[2:]}
    ages["entry"] = exact_ages(birth, _days(table["entry"]))
    linked = linked_spells(table.assign(**ages), locate)
    checked = check_records(linked.table, locate)

    birth = _days(checked.table["birth"])
    observed = observed_between(
        checked.table.drop(columns="birth"),
        exact_ages(birth, np.datetime64(start, "D")) if start else 0.0,
        exact_ages(birth, np.datetime64(end, "D") + _DAY) if end else np.inf,
    )
    period = " ".join(f"{word} {day}" for word, day in (("from", start), ("to", end)) if day)
    if observed.empty:
        raise MortflowError(
            f"nobody is observed in the study {period}.",
            remedy=f"The first entry is on {table['entry'].min():%Y-%m-%d} and the last exit on "
            f"{table['exit'].max():%Y-%m-%d}.",
        )
    notes = [DAY_COUNT, *linked.notes]
    if period:
        notes.append(f"The study runs {period}, inclusive.")
    if outside := len(checked.table) - len(observed):
        notes.append(f"Records wholly outside the study, and so left out: {outside:,}.")
    return Checked(observed, tuple(notes), forward.warnings + checked.warnings)


def _closed_at(table: pd.DataFrame, end: date | None) -> pd.DataFrame:
    """Give the living an exit in place of a blank or a far date, such as 9999-12-31."""
    if end is None:
        return table
    last = np.maximum(_days(table["entry"]), np.datetime64(end, "D"))
    leaves = _days(table["exit"])
    still_in = (table["died"] == 0).to_numpy(dtype=bool, na_value=False) & ~(leaves <= last)
    return table.assign(exit=np.where(still_in, last, leaves))


def _check_dates(table: pd.DataFrame, locate: Locate) -> None:
    for name in ("birth", "entry"):
        refuse_records(table[table[name].isna()], locate, f"the date of {name} is missing.")
    open_ended = "For lives still under observation, give the study's last day as `end` (--end)."
    undated, dead = table["exit"].isna(), table["died"] == 1
    refuse_records(table[undated & dead], locate, "the death has no date.", "Fill it in.")
    refuse_records(table[undated], locate, "the date of exit is missing.", open_ended)
    refuse_records(
        table[table["entry"] < table["birth"]],
        locate,
        "the life enters on {entry:%Y-%m-%d}, before its birth on {birth:%Y-%m-%d}.",
        "Check the order of day and month, and write years with four digits.",
    )
    refuse_records(
        table[_days(table["exit"]) - _days(table["birth"]) > OLDEST_AGE * 365 * _DAY],
        locate,
        "a life born on {birth:%Y-%m-%d} cannot be observed until {exit:%Y-%m-%d}.",
        "Correct the dates.",
    )


def _days(dates: "pd.Series[pd.Timestamp]") -> Days:
    return dates.to_numpy().astype("datetime64[D]")
