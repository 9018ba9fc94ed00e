"""Ireland's Central Statistics Office: its tables by their codes, in a folder or downloaded."""

import re
from pathlib import Path

from mortflow.errors import MortflowError
from mortflow.sources.cso.settings import TABLE_CODE, Settings
from mortflow.sources.downloads.cache import CACHE
from mortflow.sources.px.offices import CSO
from mortflow.sources.px.reader import read_tables
from mortflow.tables.dataset import Dataset


def files(settings: Settings) -> list[Path]:
    path = settings.path
    code = path.name.partition(".")[0]
    if path.is_file() or not (settings.tables or path.is_dir() or settings.download):
        return [path]
    if settings.tables:
        return [_in_folder(path, code, settings.download) for code in settings.tables]
    if path.suffix and re.fullmatch(TABLE_CODE, code):
        return [_in_folder(path.parent, code, settings.download)]
    raise MortflowError(
        "it is not said which table to read.",
        place=str(path),
        remedy="Name one file, or set `tables: VSA32` for the Irish Life Tables.",
    )


def _in_folder(folder: Path, code: str, download: bool) -> Path:
    """The CSO's site adds the time to a file's name, so the last in order is the newest."""
    if found := sorted(folder.glob(f"{code}.*")):
        return found[-1]
    if download:
        return CACHE / "cso" / f"{code}.json"
    cause = f"no file here is named after table {code}."
    raise MortflowError(cause, place=str(folder), remedy="Add it, or set `download: true`.")


def read(settings: Settings) -> Dataset:
    return read_tables(files(settings), settings, presumed=CSO if settings.tables else None)
