"""Cells as text, before anything is known of their meaning, and the limits on their number."""

from collections.abc import Iterable, Sequence
from itertools import islice, zip_longest

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from mortflow.errors import MortflowError
from mortflow.tables.rows import TEXT

MOST_ROWS = 10_000_000
MOST_COLUMNS = 2_000
MOST_CELLS = 100_000_000
HEADER_WITHIN = 200
"""Rows at the top in which the column names are looked for."""

Row = tuple[int, Sequence[str]]
"""The number of a line or row, from 1, and its cells."""

_ROWS_AT_ONCE = 5_000


def refuse_too_many(rows: int, columns: int, place: str) -> None:
    sizes = {
        "rows": (rows, MOST_ROWS),
        "columns": (columns, MOST_COLUMNS),
        "cells": (rows * columns, MOST_CELLS),
    }
    for name, (count, limit) in sizes.items():
        if count > limit:
            raise MortflowError(
                f"the table has more than {limit:,} {name}, which is the limit.",
                place=place,
                remedy="Keep only the rows and columns that you need.",
            )


def grid_of(rows: Iterable[Row], place: str) -> pd.DataFrame:
    """Trimmed cells, indexed by line. A cell that a short row lacks is NaN; an empty one is ""."""
    rows = iter(rows)
    blocks, lines, width = [], list[int](), 0
    while block := list(islice(rows, _ROWS_AT_ONCE)):
        numbers, cells = zip(*block, strict=True)
        lines.extend(numbers)
        width = max(width, *map(len, cells))
        refuse_too_many(len(lines), width, place)
        columns = (pa.array(column, pa.large_string()) for column in zip_longest(*cells))
        blocks.append(pa.table({str(index): column for index, column in enumerate(columns)}))
    table = pa.concat_tables(blocks, promote_options="default") if blocks else pa.table({})
    return frame_of(table.columns, pd.Index(lines, dtype="int64"))


def frame_of(columns: Sequence[pa.ChunkedArray], lines: "pd.Index[int]") -> pd.DataFrame:
    trimmed = (pd.array(pc.utf8_trim_whitespace(column), dtype=TEXT) for column in columns)
    return pd.DataFrame(dict(enumerate(trimmed)), index=lines, copy=False)
