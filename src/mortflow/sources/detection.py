"""Recognise a publisher's format from the content of a file."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from pydantic import ValidationError

from mortflow.config.source import Selection
from mortflow.errors import MortflowError
from mortflow.sources.death_master_file import record_format as dmf_records
from mortflow.sources.files import head_text, members, plain_name
from mortflow.sources.formats import pxstat
from mortflow.sources.hmd import folders as hmd_folders
from mortflow.sources.hmd import text_format as hmd_text
from mortflow.sources.kannisto_thatcher import folders as kt_folders
from mortflow.sources.kannisto_thatcher import reader as kannisto_thatcher
from mortflow.sources.registry import source_reader, source_settings
from mortflow.sources.ssa import reader as ssa
from mortflow.sources.ssdi_queries import reader as ssdi_queries
from mortflow.sources.tabular.reading import read_sheet
from mortflow.sources.un import reader as un
from mortflow.tables.dataset import Dataset

_BY_START: dict[str, Callable[[str], object]] = {
    "hmd": hmd_text.parse_title,
    "soa": lambda start: re.match(r"\s*<", start) and "XTbML" in start,
    "px": pxstat.starts_as_cube,
    "death_master_file": dmf_records.RECORD.search,
}
_BY_HEADER: dict[str, Callable[[Sequence[str]], bool]] = {
    "kannisto_thatcher": kannisto_thatcher.COLUMNS.is_header,
    "ssdi_queries": ssdi_queries.COLUMNS.is_header,
    "cso": pxstat.is_csv_header,
    "ssa": lambda cells: ssa.COLUMNS.is_header(cells) and "12a(x)" in cells,
    "un": un.is_header,
}
_TELLTALES = re.compile(r"triangle|birth.?month|statistic|12a\(x\)|country.?code|e0", re.IGNORECASE)


def detect(path: Path) -> str:
    """The name of the source that reads this file, zip or folder; "table" if no publisher's."""
    if hmd_folders.is_collection(path):
        return _of_collection(path)
    start = head_text(path)
    if found := next((name for name, fits in _BY_START.items() if fits(start)), None):
        return found
    # Opening a table costs more than a glance at its start, which a workbook does not allow.
    if not (_TELLTALES.search(start) or start.startswith(("PK", "PAR1")) or "\0" in start):
        return "table"
    try:
        names = read_sheet(
            path, lambda cells: source_by_header(cells) != "table", top_only=True
        ).names
    except MortflowError:
        return "table"  # whose reader has settings that may settle the matter
    return source_by_header(names)


def read_published(path: Path, selection: Selection) -> Dataset | None:
    """The data, if they are in a publisher's format."""
    source = detect(path)
    return None if source == "table" else read_as(source, path, selection)


def read_as(source: str, path: Path, selection: Selection) -> Dataset:
    chosen = {name: getattr(selection, name) for name in Selection.model_fields}
    try:
        settings = source_settings(source).model_validate(
            {"source": source, "path": path, **chosen}
        )
    except ValidationError as error:
        cause = error.errors()[0]["msg"].removeprefix("Value error, ")
        raise MortflowError(f"{cause}.", place=str(path)) from None
    return source_reader(source).read(settings)


def source_by_header(cells: Sequence[str]) -> str:
    return next((name for name, fits in _BY_HEADER.items() if fits(cells)), "table")


def _of_collection(path: Path) -> str:
    if hmd_folders.find_files(path):
        return "hmd"
    entries = path.glob("*") if path.is_dir() else map(Path, members(path))
    if any(kt_folders.FILE_NAME.fullmatch(plain_name(entry).lower()) for entry in entries):
        return "kannisto_thatcher"
    return "px" if path.is_dir() and pxstat.cubes_in(path) else "table"
