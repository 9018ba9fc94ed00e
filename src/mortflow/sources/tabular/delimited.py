"""Split text into rows of cells, by a separator or by the gaps between aligned columns."""

import csv
import re
from collections.abc import Iterator

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from mortflow.errors import MortflowError
from mortflow.sources.tabular.grid import Row, frame_of, refuse_too_many

WIDE_GAPS, GAPS = "  ", " "
SEPARATORS = ("\t", ";", ",", "|", WIDE_GAPS, GAPS)
"""In order of preference, when two split a file equally well."""

_DECLARED = re.compile(r'"?sep=([^\w"\n])"?[,;\t]*\n', re.IGNORECASE)
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
# Blank lines, code fences and ruled lines.
_DECORATION = re.compile(r"\s*(```\w*|(?=.*[-=_]{3})[-=_+|: ]+)?\s*\Z")


def separators_of(text: str) -> list[str]:
    """The one that Excel's `sep=` line declares, or those that occur near the top."""
    if declared := _DECLARED.match(text):
        return [declared[1]]
    start = text[: 2**16]
    return [separator for separator in SEPARATORS if separator in start] or [","]


def split(text: str, separator: str, place: str) -> Iterator[Row]:
    """Rows that hold something, each with the line on which it starts."""
    lines = (match[0] for match in _LINE.finditer(text))
    if separator == WIDE_GAPS:
        for number, line in enumerate(lines, start=1):
            if not _is_decoration(line):
                yield number, [cell.strip('"') for cell in re.split(r"\s{2,}|\t", line.strip())]
        return
    if separator == GAPS:
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    lines = ("\n" if _is_decoration(line) else line for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if reader.line_num > number and _swallows_rows(cells, separator):
                raise csv.Error
            if cells:
                yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise MortflowError(
            "a quotation mark is opened and not closed, or a cell is far too long.",
            place=f"{place}, line {number}",
            remedy="Remove the stray quotation mark, or close it.",
        ) from None


def regular_grid(
    text: str, separator: str, header_line: int, width: int, place: str
) -> pd.DataFrame | None:
    """What `split` gives below the header, several times faster, if each line is one full row."""
    if separator not in (",", ";", "\t") or f'{separator} "' in text:
        return None
    body = text.split("\n", header_line)[-1].rstrip("\n")
    rows = text.rstrip("\n").count("\n") + 1 - header_line
    refuse_too_many(rows, width, place)
    names = [str(position) for position in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(body.encode()),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=separator),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except (pa.ArrowInvalid, UnicodeError):
        return None
    lines = pd.RangeIndex(header_line + 1, header_line + 1 + rows)
    return frame_of(table.columns, lines) if table.num_rows == rows else None


def _is_decoration(line: str) -> bool:
    return not line[0].isalnum() and len(line) < 2000 and _DECORATION.match(line) is not None


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """A label may hold a line break, but not what looks like a further row of numbers."""
    mark = re.escape(separator)
    row = re.compile(rf"\d{mark}\s*\d")
    return any(row.search(cell.partition("\n")[2]) for cell in cells)
