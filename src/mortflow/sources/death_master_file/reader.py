"""The Death Master File: records are counted as they stream past, and none is kept."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from mortflow.arrays import Indices, Mask
from mortflow.config.fields import Bounds
from mortflow.errors import MortflowError
from mortflow.sources.death_master_file.record_format import blocks
from mortflow.sources.death_master_file.settings import Settings
from mortflow.sources.formats.death_index import POPULATION, cohort_counts
from mortflow.tables.dataset import About, Dataset

_SIDES = ("undated", "before", "after", "days_before", "days_after", "day_unknown")
"""Where a death lies from the birthday: the last three are in the month of birth."""
_SHAPE = (10_000, 10_000, len(_SIDES))
_LONGEST_LIFE = 123
_POSSIBLE_YEARS = Bounds(1750, 2100)


def files(settings: Settings) -> list[Path]:
    return settings.path


def read(settings: Settings) -> Dataset:
    place = ", ".join(map(str, settings.path))
    counts = _count(settings.path)
    undated = counts.pop("undated").sum()
    counts = counts[counts.sum(axis=1) > 0]
    if counts.empty:
        raise MortflowError("no record has usable dates of birth and death.", place=place)
    notes = [f"Records left out for a missing or impossible date: {undated:,}."] if undated else []
    years = counts.index.get_level_values("year")
    covers = settings.covers or Bounds(int(years.min()), int(years.max()))
    if outside := counts[(years < covers.first) | (years > covers.last)].to_numpy().sum():
        notes.append(f"Deaths outside {covers} are left out: {outside:,}.")
    cohorts = counts.index.unique("cohort")
    observed = [(c, y) for c in cohorts for y in range(max(c, covers.first), covers.last + 1)]
    if not observed:
        raise MortflowError(f"nobody in the file was alive in {covers}.", place=place)
    everyone = pd.MultiIndex.from_tuples(observed, names=counts.index.names)
    tallies = counts.reindex(everyone, fill_value=0).reset_index()
    span = settings.cohorts_of(POPULATION)
    asked = tallies[tallies["cohort"].between(*span)] if span else tallies
    if settings.birth_month == "drop":
        notes.append(
            f"{asked[list(_SIDES[3:])].to_numpy().sum():,} people who died in the month of their "
            "birthday are left out."
        )
    else:
        if unknown := asked["day_unknown"].sum():
            notes.append(
                f"{unknown:,} deaths on an unknown day in the month of birth count half before "
                "the birthday and half after."
            )
        tallies["before"] = tallies["before"] + tallies["days_before"] + tallies["day_unknown"] / 2
        tallies["after"] = tallies["after"] + tallies["days_after"] + tallies["day_unknown"] / 2
    about = About(
        title=settings.title or "Records of the Death Master File",
        citations=("dmf",),
        notes=(f"The file is taken to cover {covers}.", *notes),
    )
    return cohort_counts(tallies, settings, place, about)


def _count(paths: list[Path]) -> pd.DataFrame:
    """Deaths by cohort and year, with a column for each of `_SIDES`."""
    counts: Counter[int] = Counter()
    for records, sign in _signed_records(paths):
        cells, sizes = np.unique(_cells(records), return_counts=True)
        counts.update(dict(zip(cells.tolist(), (sign * sizes).tolist(), strict=True)))
    cohort, year, side = np.unravel_index(np.array(list(counts), dtype=int), _SHAPE)
    table = pd.DataFrame({"cohort": cohort, "year": year, "side": side, "n": counts.values()})
    wide = table.pivot_table("n", ["cohort", "year"], "side", aggfunc="sum", fill_value=0)
    return wide.reindex(columns=range(len(_SIDES)), fill_value=0).set_axis(list(_SIDES), axis=1)


def _signed_records(paths: list[Path]) -> Iterator[tuple[pd.DataFrame, int]]:
    """Records to add (1) or take back (-1), so that of a changed person only the last counts.

    Only updates are held in memory. If there are any, the files are read a second time.
    """
    updated = []
    for path in paths:
        for records in blocks(path):
            updated.append(records.loc[records["action"].isin(list(b"CD")), "number"].to_numpy())
            yield records, 1
    numbers = np.concatenate(updated)
    if numbers.size:
        index = pd.Index(np.unique(numbers))
        histories = pd.concat(
            records[index.get_indexer(pd.Index(records["number"])) >= 0]
            for path in paths
            for records in blocks(path)
        )
        stale = histories.duplicated("number", keep="last") | (histories["action"] == ord("D"))
        yield histories[stale], -1


def _cells(records: pd.DataFrame) -> Indices:
    """Each record's cohort, year of death and side, as one number."""
    cohort, year = records["cohort"].to_numpy(), records["year"].to_numpy()
    months = np.array([records["death_month"], records["birth_month"]])
    days = np.array([records["death_day"], records["birth_day"]])
    month, day = months[0] - months[1], days[0] - days[1]
    dated = (
        _all_within(months, 1, 12)
        & _all_within(np.array([cohort, year]), *_POSSIBLE_YEARS)
        & _all_within(np.array([(year - cohort) * 12 + month]), 0, _LONGEST_LIFE * 12)
    )
    cases = {
        "undated": ~dated,
        "before": month < 0,
        "after": month > 0,
        "days_after": year == cohort,
        "day_unknown": ~_all_within(days, 1, 31),
        "days_before": day < 0,
    }
    sides = [_SIDES.index(name) for name in cases]
    side = np.select(list(cases.values()), sides, _SIDES.index("days_after"))
    return np.ravel_multi_index((cohort, year, side), _SHAPE)


def _all_within(rows: Indices, least: int, most: int) -> Mask:
    return np.asarray((rows.min(axis=0) >= least) & (rows.max(axis=0) <= most))
