"""Read a file of any kind, recognised from its content: a publisher's, a table or records."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel

from mortflow.config.problems import checked
from mortflow.config.source import Selection
from mortflow.config.tabular import TabularSettings
from mortflow.errors import MortflowError
from mortflow.sources.detection import read_published
from mortflow.sources.records import columns as record_columns
from mortflow.sources.records import reader as records
from mortflow.sources.records.settings import Settings as RecordsSettings
from mortflow.sources.registry import source_reader
from mortflow.sources.table.settings import Settings as TableSettings
from mortflow.sources.tabular import headings
from mortflow.sources.tabular.reading import read_sheet
from mortflow.sources.tabular.roles import plain
from mortflow.tables.dataset import Dataset

M = TypeVar("M", bound=BaseModel)


def read_any(path: Path, options: Mapping[str, Any], *, records_only: bool = False) -> Dataset:
    """`options` are settings of the `table` and `records` sources, by their names in the config."""
    chosen = {name: value for name, value in options.items() if name in Selection.model_fields}
    others = [name for name in options if name not in chosen]
    # Naming columns says that the file is the user's own, whatever it resembles.
    if not records_only and "columns" not in options:
        published = read_published(path, _validated(Selection, chosen, path))
        if published is not None:
            _refuse_unused([name for name in others if name != "extinct"], "this format", path)
            return published
    shared = {name: options[name] for name in options if name in TabularSettings.model_fields}
    general = _validated(TabularSettings, {**shared, "source": "table", "path": path}, path)
    if _holds_records(general, expected=records_only):
        _refuse_unused(
            [n for n in others if n not in RecordsSettings.model_fields], "records", path
        )
        given = {**options, "source": "records", "path": path}
        return records.read(_validated(RecordsSettings, given, path))
    if records_only:
        raise MortflowError(
            "this is a table by age, but individual records are needed.",
            place=str(path),
            remedy="Records have one row per life, with `entry`, `exit` and `died`. For a table, "
            "use `mortflow lifetable`.",
        )
    _refuse_unused([n for n in others if n not in TableSettings.model_fields], "a table", path)
    given = {**options, "source": "table", "path": path}
    return source_reader("table").read(_validated(TableSettings, given, path))


def _holds_records(settings: TabularSettings, *, expected: bool) -> bool:
    def is_header(names: list[str]) -> bool:
        return any(kind.is_header(names, settings.columns) for kind in (headings, record_columns))

    names = read_sheet(settings.path, is_header, settings, top_only=True).names
    declared = {plain(name) for pair in settings.columns.items() for name in pair if name}
    if declared & {"entry", "exit", "duration", "birth"} and "age" not in declared:
        return True
    by_age = headings.is_header(names, settings.columns)
    if record_columns.is_header(names, settings.columns):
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
