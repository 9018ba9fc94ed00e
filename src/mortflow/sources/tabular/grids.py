"""A file as grids of cells with a spreadsheet's addresses, before any table is looked for."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property, lru_cache, partial
from itertools import islice
from pathlib import Path

from mortflow.errors import MortflowError
from mortflow.sources import files
from mortflow.sources.tabular import delimited
from mortflow.sources.tabular.grid import HEADER_WITHIN, Row, refuse_too_many
from mortflow.sources.tabular.remedies import setting, shortened
from mortflow.sources.tabular.workbooks import is_workbook, worksheets
from mortflow.suggestions import suggest

_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)*([eE][-+]?\d+)?( [a-z]{1,3})?")
_NEARLY_AS_MANY = 0.6


@dataclass(frozen=True)
class Grid:
    """A worksheet, or a text file cut at its separator."""

    place: str
    rows: Callable[[], Iterator[Row]]
    name: str = ""
    """That of a worksheet."""
    text: str = ""
    separator: str = ""
    warnings: tuple[str, ...] = ()

    @cached_property
    def top(self) -> list[tuple[int, list[str]]]:
        """The first rows that hold something, trimmed."""
        rows = (
            top_of_text(self.text, self.separator, self.place)
            if self.separator
            else islice(self.rows(), HEADER_WITHIN)
        )
        trimmed = ((line, [cell.strip() for cell in cells]) for line, cells in rows)
        return [(line, cells) for line, cells in trimmed if any(cells)]


def grids_of(content: bytes, place: str, wanted: str | None, encoding: str | None) -> list[Grid]:
    """The grid of a text, or the worksheets that `wanted` names. It may hold * and ?."""
    if not is_workbook(content):
        if wanted is not None:
            raise MortflowError("a sheet was named, but this is not a workbook.", place=place)
        return [_text_grid(content, place, encoding)]
    grids = _worksheets(content, place)
    if wanted is None:
        return list(grids)
    found = [grid for grid in grids if grid.name == wanted]
    found = found or [grid for grid in grids if fnmatchcase(grid.name, wanted)]
    if not found:
        raise MortflowError(
            f'there is no visible sheet "{wanted}".',
            place=place,
            remedy=suggest(wanted, [grid.name for grid in grids]),
        )
    return found


def open_grids(path: Path, wanted: str | None = None, encoding: str | None = None) -> list[Grid]:
    return grids_of(files.read_bytes(path), str(path), wanted, encoding)


def encoding_warnings(content: bytes, encoding: str | None) -> tuple[str, ...]:
    if encoding is not None or files.encoding_of(content) != "cp1252":
        return ()
    return (
        "The file is not Unicode throughout, and was read as Windows-1252. If names look "
        f"wrong, {setting('encoding', 'NAME')}.",
    )


def top_of_text(text: str, separator: str, place: str) -> list[Row]:
    """A fault may come of trying the wrong separator. With the right one it is met again."""
    rows: list[Row] = []
    try:
        for row in islice(delimited.split(text, separator, place), HEADER_WITHIN):
            refuse_too_many(1, len(row[1]), place)
            rows.append(row)
    except MortflowError:
        if not rows and separator in ",;\t":
            raise
    return rows


@lru_cache(maxsize=1)
def _worksheets(content: bytes, place: str) -> tuple[Grid, ...]:
    """Kept, because a workbook is slow to open and is looked at several times."""
    return tuple(
        Grid(f'{place}, sheet "{shortened(name)}"', rows, name)
        for name, rows in worksheets(content, place).items()
    )


def _text_grid(content: bytes, place: str, encoding: str | None) -> Grid:
    """With no names to go by, the separator is the first that sets most numbers apart."""
    text = files.decode(content, place, encoding)
    refuse_too_many(text.count("\n"), 1, place)
    counts = {mark: _numbers_apart(text, mark, place) for mark in delimited.separators_of(text)}
    separator = next(m for m in counts if counts[m] >= _NEARLY_AS_MANY * max(counts.values()))
    rows = partial(delimited.split, text, separator, place)
    return Grid(place, rows, "", text, separator, encoding_warnings(content, encoding))


def _numbers_apart(text: str, separator: str, place: str) -> float:
    try:
        rows = [cells for _, cells in top_of_text(text, separator, place) if len(cells) > 1]
    except MortflowError:
        return 0
    found = sum(_NUMBER.fullmatch(cell.strip()[:40]) is not None for row in rows for cell in row)
    # Spaces also part the words of labels, as in "Y1 to 4", and the thousands of numbers.
    return found / 2 if separator == delimited.GAPS else found
