"""Read a file of any kind, recognised from its content: a publisher's, a table or records."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

from pydantic import BaseModel

from mortflow.config.fields import Bounds
from mortflow.config.problems import checked
from mortflow.config.source import Selection, SourceSettings
from mortflow.config.tabular import TabularSettings
from mortflow.errors import MortflowError
from mortflow.sources.detection import detect, read_as, source_by_header
from mortflow.sources.offices.applying import office_of
from mortflow.sources.records import columns as record_columns
from mortflow.sources.records.settings import Settings as RecordsSettings
from mortflow.sources.registry import source_reader
from mortflow.sources.table.settings import Settings as TableSettings
from mortflow.sources.tabular import headings
from mortflow.sources.tabular.reading import read_sheet
from mortflow.sources.tabular.remedies import pointing_to_inspect
from mortflow.sources.tabular.roles import Declared, plain
from mortflow.tables.dataset import Dataset

M = TypeVar("M", bound=BaseModel)

_OF_TABLES = ("headings", "blocks", "exposure_file")
_ALL_YEARS = Bounds(0, 9999)


def read_any(
    path: Path, options: Mapping[str, Any], *, records_only: bool = False, by_year: bool = False
) -> Dataset:
    """`options` are settings of the `table` and `records` sources, by their names in the config.

    `by_year` prefers calendar years where the files could also give cohorts.
    """
    source, settings = source_of(path, options, records_only=records_only)
    if by_year and source == "hmd" and not (settings.years or settings.cohorts):
        with suppress(MortflowError):
            return read_as(source, path, settings.model_copy(update={"years": _ALL_YEARS}))
    if source not in ("table", "records"):
        return read_as(source, path, settings)
    with pointing_to_inspect(path):
        return source_reader(source).read(cast(SourceSettings, settings))


def source_of(
    path: Path, options: Mapping[str, Any], *, records_only: bool = False
) -> tuple[str, Selection]:
    """The source that reads the file, and its settings; for a publisher's, only the selection."""
    chosen = {name: value for name, value in options.items() if name in Selection.model_fields}
    others = [name for name in options if name not in chosen]
    # Declaring a layout says that the file is the user's own, whatever it resembles.
    declared = bool({"columns", "cells", *_OF_TABLES} & set(options))
    official = not (declared or records_only or path.is_dir()) and office_of(path) is not None
    if not (declared or official or records_only) and (source := detect(path)) != "table":
        _refuse_unused([name for name in others if name != "extinct"], "this format", path)
        return source, _validated(Selection, chosen, path)
    if (official or _declares_a_table(options)) and not records_only:
        holds_records = False
    else:
        general = _general_settings(path, options)
        with pointing_to_inspect(path):
            holds_records = _holds_records(general, expected=records_only)
    if holds_records:
        unused = [name for name in others if name not in RecordsSettings.model_fields]
        _refuse_unused(unused, "records", path)
        given = {**options, "source": "records", "path": path}
        return "records", _validated(RecordsSettings, given, path)
    if records_only:
        raise MortflowError(
            "this is a table by age, but individual records are needed.",
            place=str(path),
            remedy="Records have one row per life, with `entry`, `exit` and `died`. For a table, "
            "use `mortflow lifetable`.",
        )
    return "table", _table_settings(path, options)


def own_table_settings(
    names: list[str], path: Path, options: Mapping[str, Any]
) -> TableSettings | None:
    """The settings of a user's table by age, if columns with these names are surely one."""
    if {"sheet", "cells", "blocks", "exposure_file"} & set(options) or not any(names):
        return None
    if source_by_header(names) != "table":
        return None
    if not _declares_a_table(options):
        columns = _general_settings(path, options).columns
        if _names_records(names, columns, expected=False):
            return None
    return _table_settings(path, options)


def _table_settings(path: Path, options: Mapping[str, Any]) -> TableSettings:
    _refuse_unused([n for n in options if n not in TableSettings.model_fields], "a table", path)
    return _validated(TableSettings, {**options, "source": "table", "path": path}, path)


def _general_settings(path: Path, options: Mapping[str, Any]) -> TabularSettings:
    shared = {name: options[name] for name in options if name in TabularSettings.model_fields}
    return _validated(TabularSettings, {**shared, "source": "table", "path": path}, path)


def _declares_a_table(options: Mapping[str, Any]) -> bool:
    cells, sheet = options.get("cells", ""), str(options.get("sheet", ""))
    stacks = "," in str(cells) or "*" in sheet or "?" in sheet
    return stacks or bool({*_OF_TABLES, "across", "constants"} & set(options))


def _holds_records(settings: TabularSettings, *, expected: bool) -> bool:
    def is_header(names: list[str]) -> bool:
        return any(kind.is_header(names, settings.columns) for kind in (headings, record_columns))

    names = read_sheet(settings.path, is_header, settings, top_only=True).names
    return _names_records(names, settings.columns, expected=expected)


def _names_records(names: list[str], columns: Declared, *, expected: bool) -> bool:
    declared = {plain(name) for pair in columns.items() for name in pair if name}
    if declared & {"entry", "exit", "duration", "birth"} and "age" not in declared:
        return True
    by_age = headings.is_header(names, columns)
    if record_columns.is_header(names, columns):
        return not (by_age and headings.gives_rates(names))
    return expected and not by_age


def _validated(model: type[M], values: Mapping[str, Any], path: Path) -> M:
    return checked(model, dict(values), lambda keys: ", ".join(map(str, (path, *keys[:1]))))


def _refuse_unused(names: list[str], kind: str, path: Path) -> None:
    for name in names:
        raise MortflowError(
            f"`{name}` (--{name.replace('_', '-')}) does not apply to {kind}.",
            place=str(path),
            remedy="Leave it out.",
        )
