"""Counts from a death index that can be searched only by months and years of birth and death."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.config.fields import Bounds
from mortflow.errors import MortflowError
from mortflow.sources.formats.death_index import OPEN_AGE, cohort_counts
from mortflow.sources.formats.named_columns import NamedColumns, column, years
from mortflow.sources.ssdi_queries.settings import Settings
from mortflow.sources.tabular.dates import MONTHS
from mortflow.sources.tabular.numbers import numbers
from mortflow.sources.tabular.sheet import Column
from mortflow.tables.checks import OLDEST_AGE
from mortflow.tables.dataset import About, Dataset

COLUMNS = NamedColumns(
    "a table of queries", ("birth_year", "birth_month", "death_year", "death_month", "count")
)
_ALL = 0
_MONTHS = range(1, 13)
_MONTH_NUMBERS = (
    {"all": _ALL} | MONTHS | {f"{m:{form}}": m for m in _MONTHS for form in ("d", "02", ".1f")}
)


def files(settings: Settings) -> list[Path]:
    return [settings.path]


def read(settings: Settings) -> Dataset:
    tallies = tally_answers(settings.path)
    # Searches stop when a cohort has died out, so older cohorts may stop sooner than younger.
    ends = tallies.groupby("cohort")["year"].max()
    idle = [
        {"cohort": cohort, "year": year, "before": 0.0, "after": 0.0}
        for cohort, end in zip(ends.index, ends, strict=True)
        for year in range(end + 1, ends.max() + 1)
        if end - cohort > settings.extinct_by
    ]
    about = About(
        title=settings.title or "Counts from the Social Security Death Index",
        citations=("ssdi1893",),
        notes=(
            f"{tallies['same_month'].sum():,.0f} people who died in the month of their birthday "
            "are left out, since their age at death is not known.",
        ),
    )
    observed = pd.concat([tallies, pd.DataFrame(idle)]) if idle else tallies
    return cohort_counts(observed, settings, str(settings.path), about)


def list_queries(cohort: int, death_years: Bounds) -> pd.DataFrame:
    """The searches to run, with an empty `count` to fill in."""
    rows = [
        (cohort, birth or "all", year, death or "all", None)
        for year in range(death_years.first, death_years.last + 1)
        for birth, death in _needed(year - cohort)
    ]
    return pd.DataFrame(rows, columns=list(COLUMNS.names))


def _needed(age: int) -> Iterator[tuple[int, int]]:
    """Months of birth and death. Of the two sides of the birthday, the shorter is searched."""
    yield _ALL, _ALL
    for birth in _MONTHS:
        if age > OPEN_AGE:
            yield birth, birth
        else:
            side = range(1, birth + 1) if birth <= 6 else range(birth, 13)
            yield from ((birth, death) for death in (_ALL, *side))


def tally_answers(path: Path) -> pd.DataFrame:
    """For each cohort and year: deaths before, after and in the month of birth, and their total.

    Once everyone is in the open age group the side does not matter, and all count as after.
    """
    sheet = COLUMNS.read(path)
    count = column(sheet, "count")
    answers = pd.DataFrame(
        {
            "cohort": years(column(sheet, "birth_year")),
            "year": years(column(sheet, "death_year")),
            "birth": _months(column(sheet, "birth_month")),
            "death": _months(column(sheet, "death_month")),
        }
    )
    impossible = ~(answers["year"] - answers["cohort"]).between(1, OLDEST_AGE)
    column(sheet, "death_year").refuse(impossible, "does not fit the year of birth.")
    count.refuse(answers.duplicated(), "answers a query that an earlier row has answered.")
    answers["count"] = numbers(count)
    count.refuse(answers["count"].isna(), "is not a count.", "Write 0 if nobody was found.")
    count.refuse((answers["count"] < 0) | (answers["count"] % 1 != 0), "is not a count of people.")
    tallies = []
    for _, rows in answers.groupby(["cohort", "year"]):
        cohort, year = int(rows["cohort"].iloc[0]), int(rows["year"].iloc[0])
        grid = np.full((13, 13), np.nan)
        grid[rows["birth"], rows["death"]] = rows["count"]
        place = f"{sheet.locate(rows.index[0])} (born {cohort}, died {year})"
        tallies.append((cohort, year, *_tally(grid, year - cohort, place)))
    table = pd.DataFrame(tallies, columns=["cohort", "year", "before", "after", "same_month"])
    return table.assign(total=table["before"] + table["after"] + table["same_month"]).astype(int)


def _months(cells: Column) -> "pd.Series[int]":
    months = cells.each(lambda text: _MONTH_NUMBERS.get(text.casefold()))
    cells.refuse(months.isna(), "is not a month.", 'Write 1 to 12, or "all".')
    return months.astype(int)


def _tally(grid: Array, age: int, place: str) -> tuple[float, float, float]:
    """`grid[birth, death]` holds one year's answers, with NaN for a query that was not run."""
    total, same = grid[_ALL, _ALL], np.trace(grid[1:, 1:])
    if age > OPEN_AGE and total >= same:
        return 0.0, total - same, same
    sides = np.array([_sides(grid[birth], birth) for birth in _MONTHS])
    if age > OPEN_AGE and total < same:
        cause = f"the birth months hold {same:,.0f} deaths, but the year only {total:,.0f}."
    elif np.isnan(sides).any():
        birth, death = next(query for query in _needed(age) if np.isnan(grid[query]))
        cause = (
            f"the query for birth month {birth or 'all'}, death month {death or 'all'} is missing."
        )
    elif (wrong := (sides < 0).any(axis=1) | (abs(sides.sum(axis=1) - grid[1:, _ALL]) > 0)).any():
        birth = int(np.argmax(wrong)) + 1
        cause = (
            f"for birth month {birth} the months of death add up to "
            f"{np.nansum(grid[birth, 1:]):,.0f}, but its total is {grid[birth, _ALL]:,.0f}."
        )
    elif abs(sides.sum() - total) > 0:
        cause = f"the birth months add up to {sides.sum():,.0f}, but the total is {total:,.0f}."
    else:
        before, after, same = sides.sum(axis=0)
        return before, after, same
    remedy = "Run this year's queries again; `mortflow queries COHORT` lists them."
    raise MortflowError(cause, place=place, remedy=remedy)


def _sides(row: Array, birth: int) -> tuple[float, float, float]:
    """One birth month's deaths before, after and in that month. Either side gives the other."""
    before, same, after = row[1:birth].sum(), row[birth], row[birth + 1 :].sum()
    rest = row[_ALL] - same
    return (
        rest - after if np.isnan(before) else before,
        rest - before if np.isnan(after) else after,
        same,
    )
