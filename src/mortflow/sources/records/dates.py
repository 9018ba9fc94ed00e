"""Read records that give dates."""

from datetime import date
from typing import Any

import pandas as pd

from mortflow.errors import MortflowError
from mortflow.records.dates import records_from_dates
from mortflow.sources.records.columns import column_left_out
from mortflow.sources.records.placeholders import (
    warn_of_unknown_births,
    warn_of_unreal_deaths,
    without_placeholders,
)
from mortflow.sources.records.plausibility import doubts
from mortflow.sources.records.settings import Settings
from mortflow.sources.tabular.dates import dates
from mortflow.sources.tabular.roles import missing_role
from mortflow.sources.tabular.sheet import Column, Sheet
from mortflow.tables.records import AGES, PERSON, Checked
from mortflow.tables.selection import within


def from_dates(
    table: pd.DataFrame, columns: dict[str, Column], sheet: Sheet, settings: Settings
) -> Checked:
    """`table` holds all but the dates."""
    if "birth" not in columns:
        raise missing_role(sheet, "birth", "the date of birth, which records with dates need")
    if "duration" in columns:
        raise missing_role(sheet, "exit", "the date of exit; a duration serves only with ages")
    for name in ("duration_unit", "whole_ages", "whole_durations"):
        if getattr(settings, name):
            cause = f"`{name}` is for records with ages, but these give dates."
            raise MortflowError(cause, place=sheet.place, remedy="Leave it out.")
    roles = [role for role in ("birth", *AGES, "death_date") if role in columns]
    found = dict(zip(roles, dates([columns[role] for role in roles], settings.dates), strict=True))
    for role in roles[2:]:
        found[role] = without_placeholders(found[role], found["entry"], columns[role])
    warn_of_unknown_births(found["birth"], table.get(PERSON), columns["birth"])
    if "death_date" in found:
        if "exit" not in found and not settings.any_rates:
            warn_of_unreal_deaths(found["death_date"], settings.end, columns["death_date"])
        found |= _ended_by_death(found.pop("death_date"), found.get("exit"), table, columns)
    table = table.assign(**found)
    if settings.cohorts and "cohort" not in table:
        born = table.assign(cohort=table["birth"].dt.year)
        table = within(born, "cohort", settings.cohorts, sheet.place).drop(columns="cohort")
    start, end = settings.start, settings.end
    if years := settings.years:
        start = max(start or date.min, date(max(years.first, 1), 1, 1))
        end = min(end or date.max, date(max(years.last, 1), 12, 31))
    checked = records_from_dates(
        table, sheet.locate, start=start, end=end, drop_invalid=settings.drop_invalid
    )
    sheet.warnings.extend(doubts(checked.table, columns, settings, table[["birth", "exit"]]))
    return checked


def _ended_by_death(
    death: "pd.Series[Any]",
    leaves: "pd.Series[Any] | None",
    table: pd.DataFrame,
    columns: dict[str, Column],
) -> dict[str, "pd.Series[Any]"]:
    """A death after the exit was not observed."""
    died = death.notna() if leaves is None else death.notna() & ~(death > leaves)
    if "died" in columns:
        remedy = "Correct the row."
        if leaves is not None and ((death == leaves) & table["died"])[death.notna()].all():
            remedy += (
                " Every date of death that is given is also the exit. If that holds for all "
                f"deaths, {column_left_out(columns['death_date'].name)}."
            )
        columns["death_date"].refuse(
            died != table["died"], f'disagrees with the column "{columns["died"].name}".', remedy
        )
    return {"died": died, "exit": death if leaves is None else death.where(died, leaves)}
