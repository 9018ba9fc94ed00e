"""A user's own records: one row for each life, or for each spell of observation."""

from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from mortflow.errors import MortflowError
from mortflow.records.counts import COUNTS_NOTE, counts_from_records
from mortflow.records.dates import records_from_dates
from mortflow.sources.files import plain_name
from mortflow.sources.records.columns import deaths, is_header, positions_of
from mortflow.sources.records.settings import Settings
from mortflow.sources.tabular.dates import dates, looks_like_dates
from mortflow.sources.tabular.keys import key_values
from mortflow.sources.tabular.names import is_total, labels
from mortflow.sources.tabular.numbers import numbers
from mortflow.sources.tabular.reading import read_sheet
from mortflow.sources.tabular.remedies import setting
from mortflow.sources.tabular.roles import left_out, missing_role, note_unused
from mortflow.sources.tabular.sheet import Column, Sheet
from mortflow.tables.checks import OLDEST_AGE
from mortflow.tables.dataset import About, Dataset
from mortflow.tables.records import RECORDS, Checked, check_records, select_records
from mortflow.tables.schedules import KEYS
from mortflow.tables.selection import within

_PER_YEAR = {"years": 1.0, "months": 12.0, "days": 365.25}
_MOST_GROUPS = 1000


def files(settings: Settings) -> list[Path]:
    return [settings.path]


def read(settings: Settings) -> Dataset:
    sheet = read_sheet(settings.path, partial(is_header, declared=settings.columns), settings)
    positions = positions_of(sheet, settings.columns)
    _drop_total(sheet)
    columns = {role: sheet.column(position) for role, position in positions.items()}
    table = pd.DataFrame(index=sheet.cells.index)
    for role, column in columns.items():
        if role in KEYS:
            table[role] = key_values(column, role)
        elif role in ("died", "weight"):
            table[role] = deaths(column) if role == "died" else _given(column, numbers(column))
    dated = settings.dates == "serial" or looks_like_dates(columns["entry"])
    checked = (_from_dates if dated else _from_ages)(table, columns, sheet, settings)
    by_birth = dated and "cohort" not in table
    spent = {"years": None, "cohorts": None if by_birth else settings.cohorts} if dated else {}
    unused = {*range(len(sheet.names))} - {*positions.values(), *left_out(sheet, settings.columns)}
    table = checked.table.join(_groups(sheet, sorted(unused)))
    table = select_records(table, settings.model_copy(update=spent), sheet.place)
    # The description goes into results, which name no folder.
    warnings = (text.replace(f"{sheet.place}, ", "") for text in checked.warnings)
    about = About(
        settings.title or plain_name(settings.path),
        notes=(*dict.fromkeys(sheet.notes), *checked.notes),
        warnings=(*sheet.warnings, *warnings),
    )
    dataset = Dataset("records", table, about)
    return as_counts(dataset) if settings.as_counts else dataset


def as_counts(records: Dataset) -> Dataset:
    about = replace(records.about, notes=(*records.about.notes, COUNTS_NOTE))
    return Dataset("counts", counts_from_records(records.table), about)


def _drop_total(sheet: Sheet) -> None:
    """A last row that starts with "Total", as no other row does."""
    position, text = next((cell for cell in enumerate(sheet.cells.iloc[-1]) if cell[1]), (0, ""))
    if is_total(text) and (sheet.cells[position] == text).sum() == 1 < len(sheet.cells):
        sheet.leave_out([sheet.cells.index[-1]], "as a total")


def _given(column: Column, values: "pd.Series[float]") -> "pd.Series[float]":
    column.refuse(values.isna(), "should be a number.", "Fill it in, or remove the row.")
    return values


def _from_ages(
    table: pd.DataFrame, columns: dict[str, Column], sheet: Sheet, settings: Settings
) -> Checked:
    if settings.start or settings.end:
        raise MortflowError(
            "the study has dates, but the records give ages.",
            place=sheet.place,
            remedy="Leave out `start` and `end` (--start, --end), or give dates with a `birth`. "
            f"If the numbers are Excel's serial numbers of dates, {setting('dates', 'serial')}.",
        )
    if "died" not in columns or not {"exit", "duration"} & set(columns):
        role = "exit" if "died" in columns else "died"
        raise missing_role(sheet, role, f"`{role}`, which records with ages need")
    times = {}
    for role in ("entry", "exit", "duration", "planned_exit"):
        if column := columns.get(role):
            values = numbers(column, small=settings.unit == "years")
            times[role] = values if role == "planned_exit" else _given(column, values)
            column.refuse(
                values / _PER_YEAR[settings.unit] > OLDEST_AGE,
                f"is more than a human life, in {settings.unit}.",
                f"For months, {setting('unit', 'months')}; for days, {setting('unit', 'days')}; "
                f"for Excel's serial numbers of dates, {setting('dates', 'serial')}.",
            )
    if "duration" in times:
        # Rounded, so that 80.1 + 0.9 is a birthday exactly.
        times["exit"] = (times["entry"] + times.pop("duration")).round(10)
        sheet.notes.append(f'The exit is the entry plus "{columns["duration"].name}".')
    if settings.unit != "years":
        sheet.notes.append(f"Ages were converted from {settings.unit} to years.")
    ages = {role: values / _PER_YEAR[settings.unit] for role, values in times.items()}
    return check_records(table.assign(**ages), sheet.locate, drop_invalid=settings.drop_invalid)


def _from_dates(
    table: pd.DataFrame, columns: dict[str, Column], sheet: Sheet, settings: Settings
) -> Checked:
    if "birth" not in columns:
        raise missing_role(sheet, "birth", "the date of birth, which records with dates need")
    if "duration" in columns:
        raise missing_role(sheet, "exit", "the date of exit; a duration serves only with ages")
    roles = [r for r in ("birth", "entry", "exit", "planned_exit", "death_date") if r in columns]
    found = dict(zip(roles, dates([columns[role] for role in roles], settings.dates), strict=True))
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


def _ended_by_death(
    death: "pd.Series[Any]",
    leaves: "pd.Series[Any] | None",
    table: pd.DataFrame,
    columns: dict[str, Column],
) -> dict[str, "pd.Series[Any]"]:
    """A death after the exit was not observed."""
    died = death.notna() if leaves is None else death.notna() & ~(death > leaves)
    if "died" in table:
        columns["death_date"].refuse(
            died != table["died"],
            f'disagrees with the column "{columns["died"].name}".',
            "Correct the row, or leave one column out with `columns: {NAME: null}` "
            "(--columns NAME=).",
        )
    return {"died": died, "exit": death if leaves is None else death.where(died, leaves)}


def _groups(sheet: Sheet, positions: list[int]) -> pd.DataFrame:
    """The other columns, to group by, but not those that differ on most rows, as names do."""
    groups = {}
    for position in positions:
        name, cells = sheet.names[position], sheet.cells[position]
        if not name or name in (*KEYS, *RECORDS) or name in groups:
            continue
        if cells.nunique() > min(max(len(cells) / 2, 20), _MOST_GROUPS):
            continue
        groups[name] = labels(sheet.column(position))
    note_unused(
        sheet, [at for at, name in enumerate(sheet.names) if at not in positions or name in groups]
    )
    return pd.DataFrame(groups, index=sheet.cells.index)
