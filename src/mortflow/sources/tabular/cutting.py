"""Cut a declared table out of a grid: a range of its cells, and the rows with given values."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest

import pandas as pd

from mortflow.config.cells import Area, column_number
from mortflow.errors import MortflowError
from mortflow.sources.tabular import delimited, roles
from mortflow.sources.tabular.ages import interval
from mortflow.sources.tabular.framing import IsHeader, find_header
from mortflow.sources.tabular.grid import HEADER_WITHIN, grid_of
from mortflow.sources.tabular.grids import Grid
from mortflow.sources.tabular.keys import year_of
from mortflow.sources.tabular.names import normal
from mortflow.sources.tabular.remedies import quoted, shortened
from mortflow.sources.tabular.sheet import Cells, Sheet

Top = Sequence[tuple[int, list[str]]]
NamesRow = Callable[[Top], int | None]
"""From the first rows of a range to the index of the names: -1 for none, None if not found."""

_FIGURE = re.compile(r"[-+]?\d[\d\W]*")


def cut(grid: Grid, area: Area, names_row: NamesRow, *, top_only: bool = False) -> Sheet | None:
    """The cells of `area` as a sheet, or None if `names_row` finds no table in them."""
    top = _top_of(grid, area)
    index = names_row(top) if top else None
    if index is None:
        return None
    line, own = top[index] if index >= 0 else (top[0][0] - 1, [])
    upper = top[index - 1][1] if index > 0 else []
    width = max(len(cells) for _, cells in top[: index + 1] or top[:1])
    names = [a or b or "" for a, b in zip_longest(own, upper)]
    names += [""] * (width - len(names))
    cells = pd.DataFrame() if top_only else _body(grid, area, line, width)
    if not grid.separator:
        names += [""] * (cells.shape[1] - width)
    above = {number: row for number, row in grid.top if number <= line}
    return Sheet(
        grid.place,
        names,
        cells.reindex(columns=range(max(len(names), cells.shape[1]))).astype("str"),
        "text" if grid.separator else "workbook",
        grid.separator,
        filled_right(upper, len(names)),
        " ".join(cell for number, row in above.items() if number < line for cell in row if cell),
        first_column=area.left,
        name=grid.name,
        heading_rows=above,
        warnings=list(grid.warnings),
    )


def names_by(is_header: IsHeader, columns: roles.Declared, area: Area | None) -> NamesRow:
    """Above the first age, if ages are declared by letter. Otherwise the row that is recognised.

    Failing that, a declared range starts with its names, unless it starts with numbers.
    """

    def find(top: Top) -> int | None:
        if (anchor := lettered_anchor(columns, top)) is not None:
            found = above_first_age(top, anchor - (area.left if area else 0))
            if found is not None or area is None:
                return found
        header = find_header(top, is_header)
        if header and header.recognised:
            return [line for line, _ in top].index(header.line)
        if area is None:
            return None
        first = [cell for cell in top[0][1] if cell]
        return -1 if interval(first[0]) and _FIGURE.fullmatch(first[-1]) else 0

    return find


def lettered_anchor(columns: roles.Declared, top: Top) -> int | None:
    """The position of the ages, or of records' entries, if it is declared by a letter."""
    text = columns.get("age") or columns.get("entry") or ""
    match = roles.LETTERS.fullmatch(text)
    if not match or (not match[2] and _is_a_name(text, top)):
        return None
    return column_number(match[1])


def above_first_age(top: Top, position: int, *, labelled: bool = False) -> int | None:
    """The last row of headings. One with a single cell may start a section of the data.

    With `labelled`, an age has words, as "0 years" has. Otherwise any figure will do.
    """
    for index, (_, cells) in enumerate(top):
        text = cells[position] if 0 <= position < len(cells) else ""
        figure = _FIGURE.fullmatch(text) is not None
        is_age = bool(interval(text) and not figure) if labelled else figure or interval(text)
        if is_age and sum(map(bool, cells)) > 1:
            # A row of numbers whose age is not understood is still data, and will be refused.
            headings = (at for at in range(index) if not _holds_values(top[at][1]))
            return max((at for at in headings if any(top[at][1][1:])), default=-1)
    return None


def _holds_values(cells: list[str]) -> bool:
    values = [cell for cell in cells if _FIGURE.fullmatch(cell) and not year_of(cell)]
    return any(re.search(r"[.,]\d", cell) for cell in values) and 3 * len(values) >= len(cells)


def filled_right(cells: Sequence[str], width: int) -> list[str]:
    """A heading holds for the empty cells to its right, as a merged cell does."""
    filled = [*cells[:width], *[""] * (width - len(cells))]
    for position in range(1, width):
        filled[position] = filled[position] or filled[position - 1]
    return filled


def drop_footer(sheet: Sheet) -> None:
    """Below a declared table, rows that hold one piece of text are its footnotes."""
    last = sheet.cells.tail(500).fillna("")
    lines = []
    for line, row in zip(last.index[::-1], last.to_numpy()[::-1], strict=True):
        texts = [text for text in row if text]
        if len(texts) > 1 or any(interval(text) or _FIGURE.fullmatch(text) for text in texts):
            break
        lines.append(line)
    start_footer(sheet, lines[::-1])


def start_footer(sheet: Sheet, lines: list[int]) -> None:
    rows = sheet.cells.loc[lines].fillna("").to_numpy()
    sheet.footer += "".join(", ".join(filter(None, row)) + "\n" for row in rows)
    empty = [line for line, row in zip(lines, rows, strict=True) if not any(row)]
    sheet.cells = sheet.cells.drop(index=empty)
    sheet.leave_out(sorted({*lines} - {*empty}), "as a footnote")


def cut_data_file(sheet: Sheet, area: Area) -> Sheet:
    """A file that names its own columns keeps the names, and its rows count from the first."""
    cells = sheet.cells.loc[area.top : area.bottom].iloc[:, area.columns]
    cells = cells.set_axis(range(cells.shape[1]), axis=1)
    return replace(sheet, names=sheet.names[area.columns], cells=cells, first_column=area.left)


def keep_rows(sheet: Sheet, where: Mapping[str, list[str]], *, merged_cells: bool) -> None:
    """Keep the rows that have one of the given values in each of the named columns."""
    total = len(sheet.cells)
    columns = {name: roles.position_of(sheet, name) for name in where}
    for position in columns.values() if merged_cells else ():
        _fill_merged(sheet, position)
    for name, position in columns.items():
        texts = sheet.cells[position].fillna("")
        present = texts.unique().tolist()
        wanted = [text for value in where[name] for text in _meant(sheet, name, value, present)]
        sheet.cells = sheet.cells[texts.isin(wanted)]
        sheet.parts[position] = "chooses rows"
    if where:
        said = " and ".join(f"{shortened(name)} is {quoted(where[name], 3)}" for name in where)
        sheet.notes.append(f"Kept the {len(sheet.cells):,} of {total:,} rows where {said}.")


def _meant(sheet: Sheet, name: str, value: str, present: list[str]) -> list[str]:
    def alike(wanted: str) -> list[str]:
        if wanted in present:
            return [wanted]
        return [text for text in present if _folded(text) == _folded(wanted)]

    found = [alike(value)] if alike(value) else [alike(part.strip()) for part in value.split(",")]
    if not all(found):
        raise MortflowError(
            f'no row has "{shortened(value)}" in the column "{shortened(name)}".',
            place=sheet.place,
            remedy=f"Its values are {quoted(present)}." if present else None,
        )
    return [text for texts in found for text in texts]


def _folded(text: str) -> str:
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", " ".join(text.casefold().split()))


def _fill_merged(sheet: Sheet, position: int) -> None:
    """A label that heads each run of rows, with none under it, stands in merged cells."""
    texts: Cells = sheet.cells[position].fillna("")
    given = texts != ""
    if len(texts) > 1 and given.iloc[0] and not (given & given.shift(fill_value=False)).any():
        sheet.cells = sheet.cells.copy()
        sheet.cells[position] = texts.where(given).ffill()
        sheet.notes.append(
            f'Empty cells of "{sheet.column(position).name}" were filled from above.'
        )


def _is_a_name(text: str, top: Top) -> bool:
    """Whether a row of names has it. Among the data, F may be a sex."""
    named = (cells for _, cells in top if not any(map(_FIGURE.fullmatch, cells[:1] + cells[-1:])))
    return any(normal(cell) == normal(text) for cells in named for cell in cells)


def _top_of(grid: Grid, area: Area) -> Top:
    rows: list[tuple[int, list[str]]] = []
    for line, cells in grid.top if area.top == 1 else grid.rows():
        inside = [cell.strip() for cell in cells[area.columns]]
        if area.holds_row(line) and any(inside):
            rows.append((line, inside))
        if len(rows) >= HEADER_WITHIN:
            break
    return rows


def _body(grid: Grid, area: Area, names_line: int, width: int) -> pd.DataFrame:
    if grid.separator and area == Area():
        cells = delimited.regular_grid(grid.text, grid.separator, names_line, width, grid.place)
        if cells is not None:
            return cells
    rows = [row for row in grid.rows() if row[0] > names_line and area.holds_row(row[0])]
    if grid.separator in (delimited.GAPS, delimited.WIDE_GAPS):
        sizes = {line: len(cells) for line, cells in rows if any(map(_FIGURE.fullmatch, cells[:2]))}
        usual = [size for size, _ in Counter(sizes.values()).most_common(1)]
        for line in (line for line in sizes if sizes[line] not in usual):
            raise MortflowError(
                "the row has another number of cells than most, so its columns are in doubt.",
                place=f"{grid.place}, line {line}",
                remedy='Write "." in an empty cell, and leave two spaces between columns.',
            )
    inside = ((line, cells[area.columns]) for line, cells in rows)
    return grid_of((row for row in inside if row[1]), grid.place)
