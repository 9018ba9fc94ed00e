"""A comparison of two sets of results, as lines to read."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from mortflow.provenance.cells import TableChange
from mortflow.provenance.comparison import Comparison, row_names
from mortflow.wording import count, listing, plural

_COLUMNS_SHOWN = 6


def account(comparison: Comparison) -> Iterator[str]:
    sections = {
        "What went in": [
            f"{listing(subjects, 6)}: {cause}" for cause, subjects in comparison.causes.items()
        ],
        "Headline numbers": [
            f"{study}: {meaning.rstrip('.')}: {old} → {new}"
            for study, meaning, old, new in comparison.headlines
        ],
        "Tables, with the largest change in each column": [
            line for name, change in comparison.tables.items() for line in _table(name, change)
        ],
        "Other files that changed": _by_folder(comparison.others),
        "Only in the first": _by_folder(comparison.removed),
        "Only in the second": _by_folder(comparison.added),
    }
    for heading, lines in sections.items():
        if lines:
            yield from ("", heading, *(f"  {line}" for line in lines))
    if not comparison:
        yield from ("", "No number differs.")


def _table(name: str, change: TableChange) -> Iterator[str]:
    cells = len(change.cells)
    said = {
        f"{count(cells, 'cell')} {plural(cells, 'differs', 'differ')}": cells,
        f"{count(change.rows_added, 'row')} added": change.rows_added,
        f"{count(change.rows_removed, 'row')} removed": change.rows_removed,
        f"gained {listing(change.columns_added)}": change.columns_added,
        f"lost {listing(change.columns_removed)}": change.columns_removed,
    }
    yield f"{name}: {'; '.join(text for text, true in said.items() if true)}"
    columns = list(change.cells.groupby("column", sort=False))
    for column, rows in columns[:_COLUMNS_SHOWN]:
        largest = rows.iloc[[np.nan_to_num(rows["difference"].abs().to_numpy(float)).argmax()]]
        where = row_names(largest, change.keys)[0]
        extent = f"{len(rows):,} of {change.compared:,} {plural(change.compared, 'row')}"
        line = f"  {column} ({extent}): {_move(largest.iloc[0])}"
        yield f"{line} at {where}" if where else line
    if len(columns) > _COLUMNS_SHOWN:
        yield f"  also {listing((column for column, _ in columns[_COLUMNS_SHOWN:]), 8)}"


def _move(cell: "pd.Series[Any]") -> str:
    old, new, difference = cell["old"], cell["new"], cell["difference"]
    if not np.isfinite(difference):
        return " → ".join("nothing" if pd.isna(value) else str(value) for value in (old, new))
    # Enough digits to show the change, and two more.
    digits = int(np.clip(np.log10(max(abs(old), abs(new)) / abs(difference)) + 3, 6, 17))
    share = f", {100 * cell['relative']:+.2g}%" if abs(cell["relative"]) < 0.995 else ""
    return f"{old:.{digits}g} → {new:.{digits}g} ({difference:+.3g}{share})"


def _by_folder(names: list[str]) -> list[str]:
    folders: dict[str, list[str]] = {}
    for name in names:
        folder, slash, rest = name.partition("/")
        folders.setdefault(folder + slash, []).append(rest)
    return [
        f"{folder}: {listing(files, 4)}" if folder.endswith("/") else folder
        for folder, files in folders.items()
    ]
