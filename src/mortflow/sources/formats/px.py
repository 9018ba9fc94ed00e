"""PX, the PC-Axis format: statements `KEYWORD("dimension")=value;`, the last being DATA."""

import re

import pandas as pd

from mortflow.errors import MortflowError
from mortflow.sources.formats.cube import Cube, cell_labels

_STATEMENT = re.compile(
    r'\s*+(?P<keyword>[A-Z][A-Z0-9-]*+)(?P<language>\[[\w-]+\])?(?:\((?P<of>(?:"[^"]*+"|[\s,])*+)\))?'
    r'\s*+=(?P<value>(?:"[^"]*+"|[^";]++)*+);'
)
_ITEM = re.compile(r'(?:"[^"]*+"\s*+)++')
_AGAIN = "Download the table again as PX."


def parse_px(text: str, place: str) -> Cube:
    said = _statements(text, place)

    def items(keyword: str, of: str = "") -> list[str]:
        return _items(said.get((keyword, of), ""))

    def first(*keywords: str) -> str | None:
        return next((found[0] for keyword in keywords if (found := items(keyword))), None)

    if any(keyword == "KEYS" for keyword, _ in said):
        cause = "the PX file lists its cells by KEYS, which cannot be read."
        raise MortflowError(cause, place=place, remedy="Download the table as JSON-stat or CSV.")
    dimensions = [(name, items("VALUES", name)) for name in items("STUB") + items("HEADING")]
    cells = pd.Series(said["DATA", ""].replace(",", " ").split(), dtype="str").str.strip('"')
    labels = cell_labels(dimensions, len(cells), place)
    values = pd.to_numeric(cells.replace("-", "0"), errors="coerce").astype(float)
    if len(unread := cells[values.isna() & (cells.str.strip(".") != "")]):
        cause = f'value {unread.index[0] + 1} of DATA is "{unread.iloc[0][:40]}", not a number.'
        raise MortflowError(cause, place=place, remedy=_AGAIN)
    updated = re.match(r"(\d{4})(\d\d)(\d\d)", first("LAST-UPDATED") or "")
    return Cube(
        labels,
        values,
        title=first("CONTENTS", "DESCRIPTION", "TITLE"),
        code=first("MATRIX"),
        updated="-".join(updated.groups()) if updated else None,
    )


def _statements(text: str, place: str) -> dict[tuple[str, str], str]:
    """The statements in the file's main language, by keyword and dimension."""
    said: dict[tuple[str, str], str] = {}
    position = 0
    while ("DATA", "") not in said:
        found = _STATEMENT.match(text, position)
        if found is None:
            line = text.count("\n", 0, len(text) - len(text[position:].lstrip())) + 1
            cause = "this PX statement is damaged, or the file is cut short."
            raise MortflowError(cause, place=f"{place}, line {line}", remedy=_AGAIN)
        if not found["language"]:
            of = "" if found["keyword"] == "LAST-UPDATED" else ",".join(_items(found["of"] or ""))
            said.setdefault((found["keyword"], of), found["value"])
        position = found.end()
    return said


def _items(value: str) -> list[str]:
    """Commas separate items; quoted pieces with none between them are one long text."""
    return ["".join(item.split('"')[1::2]) for item in _ITEM.findall(value)]
