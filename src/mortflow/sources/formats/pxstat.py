"""Read a statistical table from PX, from JSON-stat, or from the CSV that PxStat writes."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd

from mortflow.errors import MortflowError
from mortflow.sources.files import head_text, read_bytes, read_text
from mortflow.sources.formats.cube import Cube
from mortflow.sources.formats.jsonstat import parse_jsonstat
from mortflow.sources.formats.named_columns import NamedColumns, column
from mortflow.sources.formats.px import parse_px
from mortflow.sources.tabular.names import normal
from mortflow.sources.tabular.numbers import numbers

CSV = NamedColumns("a CSO table", ("UNIT", "VALUE"))
_JSON_STAT_START = re.compile(r'\s*\{.*?"(dimension|dataset|class|value)"\s*:', re.DOTALL)
_PX_START = re.compile(r'\s*[A-Z][A-Z-]+(\[[\w-]+\])?\s*=\s*("|\d+;)')

# A column of codes is headed by the dimension's own code, and followed by that of its labels.
_CODE_HEADING = re.compile(r"C\d+V\d+|TLIST\(\w+\)", re.IGNORECASE)
_TABLE_OF_STATISTIC = re.compile(r"[A-Z]+\d+[A-Z]??(?=C\d+$|$)")


def read_cube(path: Path) -> Cube:
    """Labels are tidied, so that those which look alike are equal, also between two files."""
    cube = _parsed(path)
    labels = {
        name: texts.map({text: _tidy(text) for text in texts.unique()})
        for name, texts in cube.labels.items()
    }
    units = {_tidy(label): _tidy(unit) for label, unit in cube.units.items()}
    return replace(cube, labels=pd.DataFrame(labels), units=units)


def _tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).split())


def _parsed(path: Path) -> Cube:
    start = head_text(path, size=1024)
    if start.lstrip().startswith("{"):
        return parse_jsonstat(read_text(path), str(path))
    if _PX_START.match(start):
        return parse_px(read_bytes(path), str(path))
    return _read_csv(path)


def cubes_in(folder: Path) -> list[Path]:
    """The files directly in a folder that start as one of these formats does."""
    found = []
    for path in sorted(folder.glob("[!.]*")):
        with suppress(MortflowError):  # a folder, an archive of several, or not data
            start = head_text(path)
            if starts_as_cube(start) or is_csv_header(re.split("[,;\t]", start.partition("\n")[0])):
                found.append(path)
    return found


def starts_as_cube(start: str) -> bool:
    """Whether the start of a file is that of JSON-stat or PX."""
    return bool(_JSON_STAT_START.match(start) or _PX_START.match(start))


def is_csv_header(cells: Sequence[str]) -> bool:
    return CSV.is_header(cells) and any(normal(cell).startswith("statistic") for cell in cells)


def _read_csv(path: Path) -> Cube:
    sheet = CSV.read(path)
    plain = [normal(name) for name in sheet.names]
    labelled = [at for at, name in enumerate(plain) if name and name not in ("unit", "value")]
    codes = [at for at in labelled if _CODE_HEADING.fullmatch(sheet.names[at])]
    code = None
    if {"statistic", "statisticlabel"} <= set(plain):
        # Other offices on PxStat give dimensions codes of any form, but also before the labels.
        paired = plain[:2] == ["statistic", "statisticlabel"] and set(codes) <= set(labelled[::2])
        codes = labelled[:-1:2] if paired else [*codes, plain.index("statistic")]
        code = _TABLE_OF_STATISTIC.match(sheet.cells[plain.index("statistic")].iloc[0])
    kept = {sheet.names[at]: sheet.cells[at] for at in labelled if at not in codes}
    if not kept:
        raise MortflowError("no column labels the values.", place=sheet.place)
    statistics = [cells for name, cells in kept.items() if normal(name).startswith("statistic")]
    units = zip(statistics[0] if statistics else (), column(sheet, "UNIT").cells, strict=False)
    return Cube(
        pd.DataFrame(kept),
        numbers(column(sheet, "VALUE")),
        code=code[0] if code else None,
        units=dict(units),
        dimension_codes=[sheet.names[at] for at in codes],
    )
