"""From ages as a file gives them, whole or with rounding error, to exact ages."""

from typing import Literal

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.records.persons import linked_spells
from mortflow.seeds import generator
from mortflow.tables.checks import Locate
from mortflow.tables.records import AGES, Checked, check_records
from mortflow.tables.schedules import keys_of

Whole = Literal["entry", "exit", "death"]

# Half a minute: less than any clock in a register shows, more than a spreadsheet's error.
_SAME_AGE = 1e-6


def records_from_ages(
    table: pd.DataFrame,
    locate: Locate,
    *,
    last_birthday: tuple[Whole, ...] = (),
    exit_follows_entry: bool = False,
    completed_unit: float | None = None,
    drop_invalid: bool = False,
) -> Checked:
    """Checked records from ages in years.

    `last_birthday` names the columns that give only the year of age. With `exit_follows_entry`,
    the time from entry to exit is known, so that the exit moves with the entry. If that time
    was rounded down, `completed_unit` is its unit, in years.
    """
    linked = linked_spells(without_rounding_error(table), locate)
    table, notes = linked.table, linked.notes
    if completed_unit:
        table = _within_the_unit(table, completed_unit)
        notes += ("Durations were rounded down. Each was spread evenly up to the next.",)
    if last_birthday:
        table = _within_the_year(table, last_birthday, exit_follows_entry)
        notes += (
            f"Ages at {' and '.join(last_birthday)} are ages last birthday. The lives of each age "
            "were spread evenly over that year.",
        )
    checked = check_records(table, locate, drop_invalid=drop_invalid)
    return Checked(checked.table, notes + checked.notes, checked.warnings)


def without_rounding_error(table: pd.DataFrame) -> pd.DataFrame:
    """Ages that all but equal a birthday, or one another, are made equal."""
    names = [name for name in AGES if name in table]
    ages = table[names].to_numpy(dtype=float)
    ages = np.where(is_whole(ages), ages.round(), ages)
    distinct, position = np.unique(ages.ravel(), return_inverse=True)
    is_first = ~(np.diff(distinct, prepend=-np.inf) < _SAME_AGE)
    tied = distinct[is_first][np.cumsum(is_first) - 1][position].reshape(ages.shape)
    return table.assign(**dict(zip(names, tied.T, strict=True)))


def is_whole(ages: Array) -> np.ndarray:
    return np.asarray(np.abs(ages - ages.round()) < _SAME_AGE)


def _within_the_year(
    table: pd.DataFrame, whole: tuple[Whole, ...], exit_follows_entry: bool
) -> pd.DataFrame:
    """Spread lives over the year. Put at its middle, all entrants would miss all its deaths.

    A life that enters and leaves at one age does so after a third and two thirds of it, on average.
    """
    entry, leaves = table["entry"], table["exit"]
    if "entry" in whole:
        room = (leaves - entry).clip(0, 1)
        if exit_follows_entry:
            room[:] = 1.0
        elif "exit" in whole:
            room = room.mask(leaves == entry, 2 / 3)
        shift = room * _evenly(table.assign(room=room), ["entry", "room"])
        entry = entry + shift
        leaves = leaves + shift if exit_follows_entry else leaves
    if "exit" in whole or "death" in whole:
        year = leaves // 1
        earliest = entry.clip(year, year + 1)
        share = _evenly(table.assign(exit=year, later=earliest > year), ["exit", "died", "later"])
        spread = earliest + (year + 1 - earliest) * share
        leaves = spread if "exit" in whole else spread.where(table["died"], leaves)
    return _leaving_at(table, leaves).assign(entry=entry)


def _within_the_unit(table: pd.DataFrame, unit: float) -> pd.DataFrame:
    """If nobody died in the longest duration, follow-up ended on reaching it, and it is exact."""
    duration = ((table["exit"] - table["entry"]) / unit).round()
    share = _evenly(table.assign(duration=duration), ["duration", "died"])
    longest = duration == duration.max()
    if not table["died"][longest].any():
        share = share.mask(longest, 0.0)
    return _leaving_at(table, table["exit"] + unit * share)


def _leaving_at(table: pd.DataFrame, leaves: "pd.Series[float]") -> pd.DataFrame:
    limits = {
        name: table[name].mask(table[name].between(table["exit"], leaves), leaves)
        for name in ("planned_exit", "latest_exit")
        if name in table
    }
    return table.assign(exit=leaves, **limits)


def _evenly(table: pd.DataFrame, alike: list[str]) -> "pd.Series[float]":
    """Even steps from 0 to 1 among rows that are alike, in an order that owes nothing to theirs."""
    shuffled = table.iloc[generator(0, "whole ages", *alike).permutation(len(table))]
    grouped = shuffled.groupby([*keys_of(table), *alike], sort=False)
    return ((grouped.cumcount() + 0.5) / grouped["died"].transform("size")).reindex(table.index)
