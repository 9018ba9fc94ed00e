"""PX, the PC-Axis format: statements `KEYWORD[language]("dimension")=value;`, ending in DATA."""

import math
import re

import pandas as pd

from mortflow.errors import MortflowError
from mortflow.sources.files import decode, encoding_of
from mortflow.sources.formats.cube import Cube, cell_labels

_STATEMENT = re.compile(
    r"\s*+(?P<keyword>[A-Z][A-Z0-9_-]*+)(?:\[(?P<language>[\w-]+)\])?"
    r'\s*+(?:\((?P<of>(?:"[^"]*+"|[\s,])*+)\))?\s*+=(?P<value>(?:"[^"]*+"|[^";]++)*+);'
)
_DATA = re.compile(r"\s*+DATA\s*+=")
_CODEPAGE = re.compile(rb'CODEPAGE\s*=\s*"(?!utf)([\w-]{1,30})"', re.IGNORECASE)
_ITEM = re.compile(r'(?:"[^"]*+"\s*+)++')
_AGAIN = "Download the table again as PX."

Statements = dict[tuple[str, str], list[str]]
"""The items of each statement, by its keyword and the dimension or category that it is of."""


def parse_px(content: bytes, place: str) -> Cube:
    said, data = _statements(_decoded(content, place), place)

    def first(*keywords: str) -> str | None:
        found = (items for key in keywords for (own, _), items in said.items() if own == key)
        return next(
            (" ".join(items[0].replace("#", " ").split()) for items in found if items), None
        )

    if any(keyword == "KEYS" for keyword, _ in said):
        cause = "the PX file lists its cells by KEYS, which cannot be read."
        raise MortflowError(cause, place=place, remedy="Download the table as JSON-stat or CSV.")
    names = said.get(("STUB", ""), []) + said.get(("HEADING", ""), [])
    dimensions = [(name, said.get(("VALUES", name), [])) for name in names]
    cells = _cells(data, math.prod(len(labels) for _, labels in dimensions), place)
    labels = cell_labels(dimensions, len(cells), place)
    values = pd.to_numeric(cells.replace("-", "0"), errors="coerce").astype(float)
    if len(unread := cells[values.isna() & (cells.str.strip(".:") != "")]):
        cause = f'value {unread.index[0] + 1} of DATA is "{unread.iloc[0][:40]}", not a number.'
        raise MortflowError(cause, place=place, remedy=_AGAIN)
    updated = re.match(r"(\d{4})(\d\d)(\d\d)", first("LAST-UPDATED") or "")
    return Cube(
        labels,
        values,
        title=first("CONTENTS", "DESCRIPTION", "TITLE"),
        code=first("MATRIX"),
        updated="-".join(updated.groups()) if updated else None,
        source=first("SOURCE"),
        units={of: " ".join(items) for (keyword, of), items in said.items() if keyword == "UNITS"},
    )


def _decoded(content: bytes, place: str) -> str:
    """CODEPAGE holds unless the file is Unicode, as it may be after an editor has saved it."""
    declared = _CODEPAGE.search(content, 0, 4096) if encoding_of(content) == "cp1252" else None
    return decode(content, place, declared[1].decode() if declared else None)


def _statements(text: str, place: str) -> tuple[Statements, str]:
    """The statements, in English if the table is given in English too; and the text of DATA."""
    main: Statements = {}
    english: Statements = {}
    position = 0
    while not (data := _DATA.match(text, position)):
        found = _STATEMENT.match(text, position)
        if found is None:
            line = text.count("\n", 0, len(text) - len(text[position:].lstrip())) + 1
            cause = "this PX statement is damaged, or the file is cut short."
            raise MortflowError(cause, place=f"{place}, line {line}", remedy=_AGAIN)
        if found["language"] in (None, "en"):
            key = found["keyword"], ",".join(_items(found["of"] or ""))
            (english if found["language"] else main).setdefault(key, _items(found["value"]))
        position = found.end()
    translated = any(keyword == "VALUES" for keyword, _ in english)
    return main | english if translated else main, text[data.end() :]


def _cells(data: str, expected: int, place: str) -> "pd.Series[str]":
    """Most files close DATA with a semicolon. Some leave it off, and some end each row with one."""
    cells = data.partition(";")[0].replace(",", " ").split()
    if len(cells) < expected:
        cells = re.sub("[,;]", " ", data).split()
    if cells[1:] and data.endswith(cells[-1]) and len(cells[-1]) < len(cells[-2]):
        raise MortflowError(
            "DATA has no closing semicolon, and its last value may be cut short.",
            place=place,
            remedy=f"{_AGAIN} If the value is whole, put a semicolon after it.",
        )
    return pd.Series(cells, dtype="str").str.strip('"')


def _items(value: str) -> list[str]:
    """Commas separate items; quoted pieces with none between them are one long text."""
    return ["".join(item.split('"')[1::2]) for item in _ITEM.findall(value)]
