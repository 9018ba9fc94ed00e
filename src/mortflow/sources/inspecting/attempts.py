"""Read a file with given settings, keeping what was learnt if it is refused."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from mortflow.errors import MortflowError
from mortflow.sources.any_file import source_of
from mortflow.sources.detection import read_as
from mortflow.sources.records import columns as record_columns
from mortflow.sources.records.settings import Settings as RecordsSettings
from mortflow.sources.registry import source_reader
from mortflow.sources.table import reader as table
from mortflow.sources.table.settings import Settings as TableSettings
from mortflow.sources.tabular.reading import read_sheet
from mortflow.sources.tabular.sheet import Sheet
from mortflow.sources.vetting import vetted
from mortflow.tables.dataset import Dataset


@dataclass
class Attempt:
    options: Mapping[str, Any]
    source: str = "table"
    dataset: Dataset | None = None
    refusal: MortflowError | None = None
    sheets: list[Sheet] = field(default_factory=list)
    """The tables that were cut out, each with the `parts` that its columns were given."""


def attempt(path: Path, options: Mapping[str, Any]) -> Attempt:
    tried = Attempt(options)
    try:
        tried.source, settings = source_of(path, options)
        if isinstance(settings, TableSettings):
            tried.dataset = vetted(table.read(settings, tried.sheets), settings)
        elif isinstance(settings, RecordsSettings):
            _look_at_records(settings, tried.sheets)
            tried.dataset = source_reader("records").read(settings)
            sheet = tried.sheets[0]
            kept = (at for at, name in enumerate(sheet.names) if name in tried.dataset.table)
            sheet.parts = dict.fromkeys(kept, "kept, to group by") | sheet.parts
        else:
            tried.dataset = read_as(tried.source, path, settings)
    except MortflowError as error:
        tried.refusal = error
    return tried


def _look_at_records(settings: RecordsSettings, sheets: list[Sheet]) -> None:
    is_header = partial(record_columns.is_header, declared=settings.columns)
    sheet = read_sheet(settings.path, is_header, settings)
    sheets.append(sheet)
    with suppress(MortflowError):  # the reader says why
        found = record_columns.positions_of(sheet, settings.columns)
        sheet.parts |= {position: role for role, position in found.items()}
