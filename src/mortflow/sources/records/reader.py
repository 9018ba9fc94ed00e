"""A user's own records: one row for each life, or for each spell of observation."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from mortflow.records.counts import COUNTS_NOTE, broken_off, counts_from_records
from mortflow.sources.files import plain_name
from mortflow.sources.records.ages import from_ages
from mortflow.sources.records.columns import deaths, is_header, positions_of, weights
from mortflow.sources.records.dates import from_dates
from mortflow.sources.records.settings import Settings
from mortflow.sources.tabular.dates import looks_like_dates
from mortflow.sources.tabular.keys import key_values
from mortflow.sources.tabular.names import MISSING, is_total, labels
from mortflow.sources.tabular.numbers import numbers
from mortflow.sources.tabular.reading import read_sheet
from mortflow.sources.tabular.remedies import pointing_to_inspect
from mortflow.sources.tabular.roles import left_out, note_unused, position_of
from mortflow.sources.tabular.sheet import Column, Sheet
from mortflow.tables.dataset import About, Dataset
from mortflow.tables.records import (
    DEATHS_ONLY,
    PERSON,
    RECORDS,
    refuse_truncated,
    select_records,
)
from mortflow.tables.schedules import KEYS

_MOST_GROUPS = 1000
_REGISTER = (
    "For a register of deaths, add the column `latest_exit`: the last age or date at which each "
    "death would still have been in the data. Laws are then fitted without that bias."
)


def files(settings: Settings) -> list[Path]:
    return [settings.path]


def read(settings: Settings) -> Dataset:
    with pointing_to_inspect(settings.path):
        return _read(settings)


def _read(settings: Settings) -> Dataset:
    sheet = read_sheet(settings.path, partial(is_header, declared=settings.columns), settings)
    _drop_total(sheet)
    positions = positions_of(sheet, settings.columns, needs_outcome=bool(settings.status_codes))
    columns = {role: sheet.column(position) for role, position in positions.items()}
    table = _all_but_ages(columns, sheet, settings)
    dated = settings.dates == "serial" or looks_like_dates(columns["entry"])
    checked = (from_dates if dated else from_ages)(table, columns, sheet, settings)
    by_birth = dated and "cohort" not in table
    spent = {"years": None, "cohorts": None if by_birth else settings.cohorts} if dated else {}
    table = checked.table.join(_other_columns(sheet, positions, settings))
    table = select_records(table, settings.model_copy(update=spent), sheet.place)
    # The description goes into results, which name no folder.
    warnings = [text.replace(f"{sheet.place}, ", "") for text in checked.warnings]
    if DEATHS_ONLY in warnings:
        warnings.insert(warnings.index(DEATHS_ONLY) + 1, _REGISTER)
    about = About(
        settings.title or plain_name(settings.path),
        notes=(*dict.fromkeys(sheet.notes), *checked.notes),
        warnings=(*sheet.warnings, *warnings),
        simulated=settings.simulated,
    )
    dataset = Dataset("records", table, about)
    return as_counts(dataset) if settings.as_counts else dataset


def as_counts(records: Dataset) -> Dataset:
    refuse_truncated(records.table, records.about.title)
    counts = counts_from_records(records.table)
    about = replace(
        records.about,
        notes=(*records.about.notes, COUNTS_NOTE),
        warnings=(*records.about.warnings, *broken_off(records.table, counts)),
    )
    return Dataset("counts", counts, about)


def _drop_total(sheet: Sheet) -> None:
    """A last row that starts with "Total", as no other row does."""
    position, text = next((cell for cell in enumerate(sheet.cells.iloc[-1]) if cell[1]), (0, ""))
    if is_total(text) and (sheet.cells[position] == text).sum() == 1 < len(sheet.cells):
        sheet.leave_out([sheet.cells.index[-1]], "as a total")


def _all_but_ages(columns: dict[str, Column], sheet: Sheet, settings: Settings) -> pd.DataFrame:
    table = pd.DataFrame(index=sheet.cells.index)
    for key in KEYS:
        if key in columns:
            table[key] = key_values(columns[key], key)
    if "died" in columns:
        table["died"] = deaths(columns["died"], settings.status_codes)
    elif "latest_exit" in columns:
        table["died"] = True
    if "weight" in columns:
        table["weight"] = weights(columns["weight"], settings.columns)
    if "id" in columns:
        table[PERSON] = columns["id"].cells.mask(columns["id"].cells.str.lower().isin(MISSING))
    return table


def _other_columns(sheet: Sheet, positions: dict[str, int], settings: Settings) -> pd.DataFrame:
    """Those to group by: not those that differ on most rows, as names do, unless asked for."""
    spent = {at for role, at in positions.items() if role != "id"}
    spent |= left_out(sheet, settings.columns)
    asked = {position_of(sheet, name) for name in settings.keep_columns if name not in positions}
    kept: dict[str, pd.Series] = {}
    for position, name in enumerate(sheet.names):
        if position in spent or not name or name in (*KEYS, *RECORDS, *kept):
            continue
        column = sheet.column(position)
        if position in asked:
            kept[name] = numbers(column) if _is_numeric(column) else labels(column)
        elif column.cells.nunique() <= min(max(len(column.cells) / 2, 20), _MOST_GROUPS):
            kept[name] = labels(column)
    named = {at for at, name in enumerate(sheet.names) if name in kept}
    note_unused(sheet, {*spent, *named, *positions.values()})
    return pd.DataFrame(kept, index=sheet.cells.index)


def _is_numeric(column: Column) -> bool:
    """Whether most cells are, so that a mistyped number is refused and not made a category."""
    given = column.cells[~column.cells.str.lower().isin(MISSING)]
    return bool(given.str.fullmatch(r"[-+−]?[0-9.,' ]+([eE][-+]?[0-9]+)?").mean() > 0.9)
