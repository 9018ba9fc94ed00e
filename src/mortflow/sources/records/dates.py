"""Read records that give dates."""

from datetime import date
from typing import Any

import pandas as pd

from mortflow.errors import MortflowError
from mortflow.records.dates import records_from_dates
from mortflow.sources.records.columns import column_left_out
from mortflow.sources.records.settings import Settings
from mortflow.sources.tabular.dates import dates
from mortflow.sources.tabular.roles import missing_role
from mortflow.sources.tabular.sheet import Column, Sheet
from mortflow.tables.records import AGES, Checked
from mortflow.tables.selection import within

# What databases and spreadsheets write for "no date": their first day, or a far one.
_FIRST_DAYS = ("0001-01-01", "1753-01-01", "1800-01-01", "1899-12-30", "1899-12-31", "1900-01-01")
_LAST_DAYS = ("2099-01-01", "2099-12-31", "2100-01-01", "2100-12-31", "2199-12-31")
_FAR_YEAR = 2200
_LONE_BIRTH = pd.Timedelta(days=3 * 365)


def from_dates(
    table: pd.DataFrame, columns: dict[str, Column], sheet: Sheet, settings: Settings
) -> Checked:
    """`table` holds all but the dates."""
    if "birth" not in columns:
        raise missing_role(sheet, "birth", "the date of birth, which records with dates need")
    if "duration" in columns:
        raise missing_role(sheet, "exit", "the date of exit; a duration serves only with ages")
    for name in ("duration_unit", "whole_ages"):
        if getattr(settings, name):
            cause = f"`{name}` is for records with ages, but these give dates."
            raise MortflowError(cause, place=sheet.place, remedy="Leave it out.")
    roles = [role for role in ("birth", *AGES, "death_date") if role in columns]
    found = dict(zip(roles, dates([columns[role] for role in roles], settings.dates), strict=True))
    for role in roles[2:]:
        found[role] = _without_placeholders(found[role], found["entry"], columns[role])
    _warn_of_unknown_births(found["birth"], columns["birth"])
    if "death_date" in found:
        found |= _ended_by_death(found.pop("death_date"), found.get("exit"), table, columns)
    table = table.assign(**found)
    if settings.cohorts and "cohort" not in table:
        born = table.assign(cohort=table["birth"].dt.year)
        table = within(born, "cohort", settings.cohorts, sheet.place).drop(columns="cohort")
    start, end = settings.start, settings.end
    if years := settings.years:
        start = max(start or date.min, date(max(years.first, 1), 1, 1))
        end = min(end or date.max, date(max(years.last, 1), 12, 31))
    return records_from_dates(
        table, sheet.locate, start=start, end=end, drop_invalid=settings.drop_invalid
    )


def _is_among(days: "pd.Series[Any]", texts: tuple[str, ...]) -> "pd.Series[bool]":
    return days.isin(pd.Series(texts).to_numpy().astype("datetime64[s]"))


def _without_placeholders(
    days: "pd.Series[Any]", entry: "pd.Series[Any]", column: Column
) -> "pd.Series[Any]":
    far = (days.dt.year >= _FAR_YEAR) | _is_among(days, _LAST_DAYS)
    placeholder = far | (_is_among(days, _FIRST_DAYS) & (days < entry))
    if placeholder.any():
        column.sheet.notes.append(
            f'In "{column.name}", placeholders such as {days[placeholder].iloc[0].date()} were '
            f"read as no date: {placeholder.sum():,}."
        )
    return days.mask(placeholder)


def _warn_of_unknown_births(birth: "pd.Series[Any]", column: Column) -> None:
    doubtful = _is_among(birth, _FIRST_DAYS)
    if doubtful.any() and birth[~doubtful].min() > birth[doubtful].max() + _LONE_BIRTH:
        column.sheet.warnings.append(
            f"The birth on {birth[doubtful].max().date()}, years before any other, may stand for "
            f"an unknown date. Correct or remove the rows that have it: {doubtful.sum():,}, from "
            f"{column.sheet.row_name(doubtful.idxmax())}."
        )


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
