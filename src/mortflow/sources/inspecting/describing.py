"""The text of `mortflow inspect`."""

import re
import shlex
from collections import deque
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from mortflow.config.cells import Area, area_of, letters
from mortflow.config.fields import Bounds
from mortflow.errors import MortflowError
from mortflow.sources import files
from mortflow.sources.inspecting.attempts import Attempt, attempt
from mortflow.sources.inspecting.proposals import proposals
from mortflow.sources.offices.applying import office_of
from mortflow.sources.tabular.data_files import data_file_sheet, is_data_file
from mortflow.sources.tabular.grid import Row
from mortflow.sources.tabular.grids import grids_of
from mortflow.sources.tabular.remedies import (
    IntricateLayoutError,
    as_flag,
    as_yaml,
    quoted,
    shortened,
    without_pointer,
)
from mortflow.sources.tabular.sheet import Sheet
from mortflow.tables.checks import COUNTS, LIFE_TABLE
from mortflow.tables.dataset import Dataset
from mortflow.tables.schedules import keys_of, label
from mortflow.wording import capital, count, listing

_FIRST_ROWS, _LAST_ROWS, _COLUMNS, _CELL = 14, 4, 16, 14
_COLUMNS_LISTED = 30
# Other publishers' files are no grid, or hold people's names.
_WITH_CELLS = ("table", "records", "hmd", "kannisto_thatcher", "ssa", "ssdi_queries", "un")
_BY_HAND = """\
No settings were found that read it. To declare the layout, with the addresses above:
  --cells A6:F107              the table, from its column names to its last row
  --columns age=A,qx=C         what each column holds: age, deaths, exposure, alive, qx, mx or lx
  --headings sex=2,measure=3   the rows of headings that give each column's sex, year or measure
  --where COLUMN=VALUE         the rows to keep
  --constants sex=male         what holds for every row"""


def description(path: Path, options: Mapping[str, Any]) -> str:
    if not path.is_dir() and not files.members(path):
        files.head(path, size=8)  # a file that cannot be opened has nothing to show
    tried = attempt(path, options)
    found = [] if tried.dataset else proposals(path, tried)
    shown = found[0].attempt if found else tried
    sections = [_cells(path, shown) if shown.source in _WITH_CELLS else ""]
    if tried.refusal is None:
        sections += [*_reading(tried), _declaration(path, tried)]
    else:
        refusal = tried.refusal
        if isinstance(refusal, IntricateLayoutError):
            remedy = None if found else refusal.advice
            refusal = MortflowError(refusal.cause, place=refusal.place, remedy=remedy)
        sections.append(f"Refused: {without_pointer(str(refusal))}")
    if found:
        sections.append("With the settings below it is read. Check the columns against the file.")
        sections += _reading(shown)
    elif tried.refusal:
        sections += [_columns(sheet, otherwise="not yet read") for sheet in tried.sheets[-1:]]
        sections.append(_without_proposal(path, tried))
    for number, proposal in enumerate(found, start=1):
        heading = f"Choice {number} of {len(found)}" if len(found) > 1 else "Settings"
        conditions = "".join(f"\n  {sentence}" for sentence in proposal.assumes)
        sections.append(f"{heading}, on these conditions:{conditions}" if conditions else "")
        sections.append(_declaration(path, proposal.attempt))
    return "\n\n".join(filter(None, sections))


def _without_proposal(path: Path, tried: Attempt) -> str:
    office = office_of(path)
    if office and {"columns", "cells", "headings"} & set(tried.options):
        return f'This is a known format, "{office.title}". Try it with no layout declared.'
    general = _BY_HAND if tried.source == "table" and not office else ""
    return f"{general}\n\nThe config block so far:\n\n{_block(path, tried)}".lstrip()


def _cells(path: Path, tried: Attempt) -> str:
    """The first and last rows of the sheet that was read, or else of the likeliest."""
    area = Area()
    with suppress(ValueError):
        area = area_of(str(tried.options.get("cells")).split(",")[0])
    wanted, encoding = tried.options.get("sheet"), tried.options.get("encoding")
    with suppress(MortflowError):  # the refusal says why there are no cells
        content = files.read_bytes(path)
        if is_data_file(content):
            sheet = data_file_sheet(content, str(path), wanted and str(wanted), encoding)
            ends = sheet.cells.head(_FIRST_ROWS).index.union(sheet.cells.tail(_LAST_ROWS).index)
            rows = [(0, sheet.names), *((n, sheet.cells.loc[n].tolist()) for n in ends)]
            return f"{sheet.place}\n{_grid(rows, area)}"
        grids = grids_of(content, str(path), None, encoding)
        places = [sheet.place for sheet in tried.sheets[:1]]
        known = [grid for grid in grids if grid.place in places or grid.name == str(wanted)]
        for grid in known[:1] or sorted(grids[:10], key=lambda each: -len(each.top))[:1]:
            names = f"Sheets: {quoted([each.name for each in grids])}\n" if len(grids) > 1 else ""
            return f"{names}{grid.place}\n{_grid(grid.rows(), area)}"
    return ""


def _grid(all_rows: Iterable[Row], area: Area) -> str:
    """A range that starts far down or to the right moves the view there."""
    left = area.left if area.left >= _COLUMNS - 2 else 0
    top = area.top - 3 if area.top > _FIRST_ROWS else 0
    rest = (row for row in all_rows if row[0] >= top and any(row[1]))
    first = list(islice(rest, _FIRST_ROWS))
    last = deque(rest, maxlen=_LAST_ROWS + 1)
    skips = len(last) > _LAST_ROWS
    rows = [*first, *list(last)[-_LAST_ROWS:]]
    width = max((len(cells) for _, cells in rows), default=0)
    columns = range(left, min(width, left + _COLUMNS))
    lines = [["", *map(letters, columns)]]
    for line, cells in rows:
        texts = [cells[at].strip() if at < len(cells) else "" for at in columns]
        lone = sum(map(bool, cells)) == 1 and texts and texts[0]
        shown = [shortened(texts[0], 90)] if lone else [shortened(text, _CELL) for text in texts]
        lines.append([str(line or ""), *shown])
    if skips:
        lines.insert(len(first) + 1, ["..."])
    full = [line for line in lines if len(line) == len(lines[0])]
    sizes = [max(len(line[at]) for line in full) for at in range(len(lines[0]))]
    sizes[0] = max(len(line[0]) for line in lines)
    text = "\n".join(" | ".join(map(str.ljust, line, sizes)).rstrip(" |") for line in lines)
    if width > columns.stop:
        text += (
            f"\nThe columns go on to {letters(width - 1)}: see --cells {letters(columns.stop)}1."
        )
    return text


def _reading(tried: Attempt) -> list[str]:
    if tried.dataset is None:
        return []
    about = tried.dataset.about
    said = [f"note: {note}" for note in about.notes]
    said += [f"warning: {warning}" for warning in about.warnings]
    blocks = [_columns(sheet) for sheet in tried.sheets[:2]]
    if len(tried.sheets) > 2:
        blocks[1:] = [f"There are {len(tried.sheets) - 1} more blocks."]
    return [*blocks, _summary(tried.dataset, tried.source), "\n".join(said)]


def _columns(sheet: Sheet, otherwise: str = "not used") -> str:
    rows = sheet.cells.index
    span = f", {sheet.row_name(rows[0])} to {rows[-1]}" if len(rows) else ""
    lines = [f"Columns of {sheet.place}{span}:"]
    positions = [at for at in range(len(sheet.names)) if sheet.names[at] or at in sheet.parts]
    for at in positions[:_COLUMNS_LISTED]:
        name = shortened(" ".join(sheet.names[at].split()), 30)
        lines.append(f"  {sheet.letter(at):<3} {name:<30}  {sheet.parts.get(at, otherwise)}")
    if len(positions) > _COLUMNS_LISTED:
        lines.append(f"  and {len(positions) - _COLUMNS_LISTED:,} more")
    return "\n".join(lines)


def _summary(dataset: Dataset, source: str) -> str:
    table, about = dataset.table, dataset.about
    vintage = f", {about.vintage}" if about.vintage else ""
    lines = [f'Read by the source `{source}` as "{shortened(about.title, 100)}"{vintage}.']
    if dataset.kind == "records":
        deaths = count(table["died"].sum(), "death")
        ages = f"ages {table['entry'].min():.4g} to {table['exit'].max():.4g}"
        return "\n".join([*lines, f"{len(table):,} records with {deaths}, at {ages}."])
    schedules = table[keys_of(table)].drop_duplicates()
    names = [shortened(label(dict(key))) for _, key in schedules.head(4).iterrows()]
    more = ", ..." if len(schedules) > 4 else "."
    open_end = "+" if table["width"].iloc[table["age"].argmax()] == float("inf") else ""
    lines.append(f"{capital(count(len(schedules), 'schedule'))}: {'; '.join(names)}{more}")
    lines.append(
        f"Ages {table['age'].min():g} to {table['age'].max():g}{open_end}, with "
        f"{listing(name for name in (*COUNTS, *LIFE_TABLE) if name in table)}."
    )
    return "\n".join(lines)


def _declaration(path: Path, tried: Attempt) -> str:
    command = "rates" if tried.source == "records" else "lifetable"
    flags = [as_flag(key, _plain(value)) for key, value in tried.options.items()]
    words = ["mortflow", command, shlex.quote(str(path)), *flags]
    return f"{_block(path, tried)}\n\n{' '.join(words)}"


def _block(path: Path, tried: Attempt) -> str:
    name = re.sub(r"[^a-z0-9]+", "_", files.plain_name(path).lower().partition(".")[0])[:40]
    settings = {"source": tried.source, "path": str(path), **tried.options}
    if tried.source not in ("table", "records"):
        settings.pop("extinct", None)
    lines = [f"    {key}: {as_yaml(_plain(value))}" for key, value in settings.items()]
    return "\n".join(["datasets:", f"  {as_yaml(name.strip('_') or 'mine')}:", *lines])


def _plain(value: Any) -> Any:
    return str(value) if isinstance(value, Bounds | Path) else value
