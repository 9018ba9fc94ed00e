"""Find the table among titles, units and footnotes: its header row, and where it ends."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np
import pandas as pd

from mortflow.arrays import Mask
from mortflow.errors import MortflowError
from mortflow.sources.tabular.grid import HEADER_WITHIN, Row
from mortflow.sources.tabular.remedies import quoted
from mortflow.sources.tabular.sheet import Sheet

IsHeader = Callable[[list[str]], bool]

SCALE = re.compile(r"\bper\b|%|‰|000|thousand|million|month|week|day", re.IGNORECASE)
"""Words in a heading that change what its numbers mean."""

_FIGURE = re.compile(r"[<>≥≤=+\-−\[(]*\s*[.,]?\d[\d\W_eETZ]*|.{0,12}\b\d{4}")
_REMARK = re.compile(
    r"(sources?|notes?|footnotes?)\b\s*\d*\s*[:.]|[*†©]|# |\(\w\)\s", re.IGNORECASE
)


@dataclass(frozen=True)
class Header:
    line: int
    names: list[str]
    above: list[str]
    title: str
    recognised: bool
    agreement: float
    """The share of the rows below that have as many cells."""


def find_header(top: Sequence[Row], is_header: IsHeader) -> Header | None:
    """The row that `is_header` accepts, or else the likeliest one, for the caller to report."""
    rows = [(line, [cell.strip() for cell in cells]) for line, cells in top]
    rows = [(line, cells) for line, cells in rows if any(cells)]
    found: tuple[int, list[str]] | None = None
    for index, (_, cells) in enumerate(rows):
        upper = rows[index - 1][1] if index else []
        merged = [own or other for own, other in zip_longest(cells, upper[: len(cells)])]
        merged = [name or "" for name in merged]
        readings = [cells] if found and not _spans_columns(upper, cells) else [cells, merged]
        names = next((n for n in readings if _filled(cells) > 1 and is_header(n)), None)
        if names is not None:
            found = index, names
        elif found and _figures(cells):
            break
    index, names = found or _before_the_figures([cells for _, cells in rows])
    if not names:
        return None
    upper = rows[index - 1][1] if index else []
    above = upper + [""] * len(names)
    for position in range(1, len(names)):
        above[position] = above[position] or above[position - 1]
    below = [len(cells) == len(rows[index][1]) for _, cells in rows[index + 1 :]]
    agreement = sum(below) / max(len(below), 1)
    title = " ".join(cell for _, cells in rows[:index] for cell in cells)
    return Header(rows[index][0], names, above[: len(names)], title, found is not None, agreement)


def repeats_names(names: list[str]) -> bool:
    """As tables do that stand side by side, or under headings."""
    given = [name for name in names if name]
    return len(set(given)) < len(given)


def trim(sheet: Sheet, *, find_footer: bool = True) -> None:
    """Drop what is not data, saying so, and refuse rows whose cells may have shifted."""
    cells = sheet.cells
    unwanted = _rows_that_hold(cells, dict.fromkeys(range(cells.shape[1]), ""))
    if names := {at: name for at, name in enumerate(sheet.names) if name}:
        unwanted |= _rows_that_hold(cells, names)
    if unwanted.any():
        sheet.cells = cells[~unwanted]
    if sheet.form != "parquet" and len(sheet.cells):
        comments = sheet.cells[0].str.match(r"#(\s|$)", na=False)
        sheet.leave_out(sheet.cells.index[comments].tolist(), "as a comment")
        _drop_units(sheet)
        if find_footer:
            _drop_footer(sheet)
    if sheet.cells.empty:
        raise MortflowError("there are no rows of data below the column names.", place=sheet.place)
    if sheet.form == "text":
        _refuse_ragged(sheet)
    if sheet.form != "parquet":  # whose rows are all as long as the names
        sheet.cells = sheet.cells.iloc[:, : len(sheet.names)].fillna("")


def _rows_that_hold(cells: pd.DataFrame, texts: dict[int, str]) -> Mask:
    """Each of `texts` in its column. A cell that a row lacks counts as empty."""
    found = np.ones(len(cells), dtype=bool)
    for position, text in texts.items():
        column = cells[position].array
        found &= np.asarray(column == text) | (not text and column.isna())
        if not found.any():
            break
    return found


def _spans_columns(upper: list[str], cells: list[str]) -> bool:
    """Whether `upper` has headings that each cover several of `cells`."""
    headings = [name for name in upper if name]
    gaps = any(own and not other for own, other in zip_longest(cells, upper))
    return gaps or len(set(headings)) < len(headings)


def _before_the_figures(rows: list[list[str]]) -> tuple[int, list[str]]:
    widest = max((_filled(cells) for cells in rows if _figures(cells)), default=0)
    for index, cells in enumerate(rows):
        if _filled(cells) >= max(widest - 1, 2) and not _FIGURE.fullmatch(cells[0]):
            return index, cells
    return 0, []


def _drop_units(sheet: Sheet) -> None:
    rows = _as_lists(sheet.cells.head(2))
    if len(rows) == 2 and _figures(rows[1]) and not any(map(_has_value, rows[0])):
        units = [cell for cell in rows[0] if cell]
        scaled = any(SCALE.search(cell) for cell in units)
        reason = f"the units {quoted(units)}" + (", which were not applied" if scaled else "")
        sheet.leave_out([sheet.cells.index[0]], reason, warn=scaled)


def _has_value(cell: str) -> bool:
    return any(map(str.isdigit, cell)) and not SCALE.search(cell)


def _drop_footer(sheet: Sheet) -> None:
    """Drop the last rows while they are prose, and all that follows "Source:" or the like."""
    last = sheet.cells.tail(min(HEADER_WITHIN, len(sheet.cells) - 1))
    rows = [[cell for cell in row if cell] for row in _as_lists(last)]
    usual = max(map(_figures, _as_lists(sheet.cells.head(5))))
    start = len(rows)
    for index, texts in reversed(list(enumerate(rows))):
        short = _figures(texts) < usual
        if _REMARK.match(texts[0]) and (short or ":" in texts[0]):
            start = index
        elif start == index + 1 and _is_prose(texts, usual, sheet):
            start -= 1
        elif not short:
            break
    sheet.leave_out(last.index[start:].tolist(), "as a footnote")


def _is_prose(texts: list[str], usual_figures: int, sheet: Sheet) -> bool:
    words, width = len(re.findall(r"[^\W\d]{2,}", " ".join(texts))), len(sheet.names)
    if len(texts) == 1 and re.fullmatch("[-_=]{3,}", texts[0]):
        return True
    if not words or (sheet.cells[0] == texts[0]).sum() > 1:  # a label in use starts a row of data
        return False
    if len(texts) >= width:
        return words > max(width, len(texts) / 2) and _figures(texts) < usual_figures - 1
    labelled = not any(map(str.isdigit, texts[0])) and _figures(texts) < usual_figures - 1
    return len(texts) == 1 or labelled


def _refuse_ragged(sheet: Sheet) -> None:
    width = len(sheet.names)
    too_long = (sheet.cells.iloc[:, width:].fillna("") != "").any(axis=1)
    last_named = max(position for position, name in enumerate(sheet.names) if name or not position)
    too_short = sheet.cells[last_named].isna()
    if too_long.any():
        raise MortflowError(
            f"the row has more cells than the {width} that the header names.",
            place=sheet.locate(too_long.idxmax()),
            remedy="Name every column, and put quotation marks around a number or label that "
            "holds the separator.",
        )
    # Some programs leave empty cells off the end of a row; between spaces, any cell may be gone.
    if sheet.separator.isspace() and sheet.separator != "\t" and too_short.any():
        raise MortflowError(
            f"the row has fewer cells than the {width} that the header names.",
            place=sheet.locate(too_short.idxmax()),
            remedy='Write "." in an empty cell, and leave two spaces between columns.',
        )


def _as_lists(cells: pd.DataFrame) -> list[list[str]]:
    return [list(row) for row in cells.fillna("").to_numpy()]


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _figures(cells: list[str]) -> int:
    return sum(_FIGURE.fullmatch(cell) is not None for cell in cells)
