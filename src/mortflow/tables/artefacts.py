"""The one way in which tables and data sets are written and read back."""

import json
import re
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from mortflow.errors import MortflowError
from mortflow.tables.atomic import whole_file, write_bytes, write_text
from mortflow.tables.checks import COUNTS
from mortflow.tables.dataset import About, Dataset
from mortflow.tables.schedules import SERIES

Table = pd.DataFrame | Iterable[pd.DataFrame]
"""A table, or one too large for memory as a stream of frames with the same columns."""

_METADATA_KEY = b"mortflow"
_TEXT_COLUMNS = {"population": "str", "group": "str"}
# A spreadsheet runs a cell that starts with one of these. A leading apostrophe keeps it text.
_FORMULA = re.compile(r"^(?='*[=+\-@\t\r])")
_GUARD = re.compile(r"^'(?='*[=+\-@\t\r])")
# pandas 3.0 may lose a number's last digit unless told not to. Later versions deprecate the option.
_EXACT: dict[str, Any] = {"float_precision": "round_trip"} if pd.__version__[:4] == "3.0." else {}


def csv_text(table: pd.DataFrame) -> str:
    """The table as CSV at full precision, with no cell that a spreadsheet would run."""
    table = _substitute(table, _FORMULA, "'")
    for name in {"age", "width"} & set(table.select_dtypes("float")):
        table[name] = table[name].map(lambda age: repr(age).removesuffix(".0"), na_action="ignore")
    return table.to_csv(index=False, lineterminator="\n")


def write_table(table: Table, path: Path) -> None:
    """Write CSV or Parquet, by the ending of `path`. Only Parquet is streamed."""
    frames = iter([table] if isinstance(table, pd.DataFrame) else table)
    if path.suffix == ".csv":
        write_text(csv_text(pd.concat(frames)), path)
        return
    first = _to_arrow(next(frames, pd.DataFrame()))
    with whole_file(path) as draft, pq.ParquetWriter(draft, first.schema) as writer:
        writer.write_table(first)
        for frame in frames:
            writer.write_table(_to_arrow(frame).cast(first.schema))


def write_export(table: pd.DataFrame, about: About, path: Path) -> None:
    """Write life tables as Excel (.xlsx) or XTbML (.xml), by the ending of `path`.

    Deaths and exposure are left out, or the file would be read back as crude rates.
    """
    from mortflow.tables.exports import excel, xtbml

    formats, place = {".xlsx": excel.workbook, ".xml": xtbml.xtbml}, str(path)
    if path.suffix.lower() not in formats:
        remedy = "End it in .xlsx for Excel, or in .xml for XTbML."
        raise MortflowError("the name gives no format to export to.", place=place, remedy=remedy)
    if len(table) and not {*SERIES, "age", "width", "qx"} <= set(table):
        cause = "a table to export needs the columns population, sex, age, width and qx."
        raise MortflowError(cause, place=place, remedy=f"It has {', '.join(table.columns)}.")
    rates = table.drop(columns=list(COUNTS), errors="ignore")
    content = formats[path.suffix.lower()](rates, about, place)
    try:
        write_bytes(content, path)
    except (IsADirectoryError, NotADirectoryError, FileExistsError, PermissionError) as error:
        cause = f"the file cannot be written ({error.strerror})."
        remedy = "Close it if it is open, or choose another name."
        raise MortflowError(cause, place=place, remedy=remedy) from None


def read_table(path: Path) -> pd.DataFrame:
    """Read what `write_table` wrote."""
    return parse_table(path, path.suffix)


def has_rows(path: Path) -> bool:
    if path.suffix != ".csv":
        return bool(pq.read_metadata(path).num_rows)
    with path.open("rb") as file:
        return bool(file.readline() and file.readline())


def parse_table(content: Path | IO[bytes], ending: str) -> pd.DataFrame:
    if ending != ".csv":
        return _from_arrow(_read_parquet(content))
    table = pd.read_csv(
        content,
        dtype=_TEXT_COLUMNS,
        keep_default_na=False,
        na_values=[""],
        low_memory=False,
        **_EXACT,
    )
    return _substitute(table, _GUARD, "")


def write_dataset(dataset: Dataset, path: Path) -> None:
    """Write Parquet, with the data set's kind and description as JSON in its metadata."""
    description = json.dumps({"kind": dataset.kind, "about": asdict(dataset.about)})
    table = _to_arrow(dataset.table).replace_schema_metadata({_METADATA_KEY: description})
    with whole_file(path) as draft:
        pq.write_table(table, draft)


def read_dataset(path: Path) -> Dataset:
    """Read what `write_dataset` wrote."""
    table = _read_parquet(path)
    description = json.loads(table.schema.metadata[_METADATA_KEY])
    about = description["about"]
    about |= {name: tuple(value) for name, value in about.items() if isinstance(value, list)}
    return Dataset(description["kind"], _from_arrow(table), About(**about))


def _substitute(table: pd.DataFrame, pattern: re.Pattern[str], text: str) -> pd.DataFrame:
    def replace(value: object) -> object:
        return pattern.sub(text, value) if isinstance(value, str) else value

    table = table.copy()
    for name in table.select_dtypes(["object", "string", "category"]):
        table[name] = table[name].map(replace)
    return table.rename(columns=replace)


def _read_parquet(path: Path | IO[bytes]) -> pa.Table:
    with pq.ParquetFile(path) as file:
        return file.read(use_threads=False)


def _to_arrow(frame: pd.DataFrame) -> pa.Table:
    return pa.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata(None)


def _from_arrow(table: pa.Table) -> pd.DataFrame:
    frame: pd.DataFrame = table.to_pandas(use_threads=False)
    return frame
