"""One text file of the Human Mortality Database: a title, a blank line, a header and rows."""

import csv
import io
import re
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from mortflow.errors import MortflowError
from mortflow.tables.checks import LIFE_TABLE, OLDEST_AGE

_HEADER = re.compile(
    r"^[ \t]*Year[ \t]+Age[ \t]+((?:Cohort[ \t]+)?Female[ \t]+Male[ \t]+Total|"
    + r"[ \t]+".join(LIFE_TABLE)
    + r")[ \t]*$",
    re.MULTILINE,
)
_TITLE = re.compile(
    r"(?P<country>.+?),\s*(?P<what>Deaths|Exposure|Population size|Death rates|Life tables)"
    r"[^(]*\((?P<layout>[^)]*)\)(?:,\s*(?P<sex>Female|Male|Total))?",
    re.IGNORECASE | re.ASCII,
)
_VINTAGE = re.compile(r"(?i)Last modified: *(\d{1,2}[ -]\w{3}[ -]\d{4}|\d{4}[-/]\d\d?[-/]\d\d?)")
_VERSION = re.compile(r"\bver\. ?(\w+)")
_PROTOCOL = re.compile(r"(?:Methods Protocol: *|MP)(v\d+)")
_LABELS = {
    "Year": re.compile(r"([12]\d{3})(?:-([12]\d{3})|([+-]))?", re.ASCII),
    "Age": re.compile(r"(\d{1,3})(?:-(\d{1,3})|(\+))?", re.ASCII),
    "Cohort": re.compile(r"[12]\d{3}|\.", re.ASCII),
}
_AGAIN = "Use the file as the HMD supplies it; if you did, download it again."


@dataclass(frozen=True)
class Title:
    country: str
    item: str
    """The HMD's name for this kind of file, such as `Deaths_lexis` or `fltper_5x1`."""
    modified: str | None
    protocol: str | None
    version: str | None
    line: str


def parse_title(text: str) -> Title | None:
    """What the start of a file says that it holds, or None if it is not an HMD file."""
    text = _plain_spaces(text[:2000])
    line = text.lstrip().partition("\n")[0][:300]
    found = _TITLE.match(line)
    if not found or not _HEADER.search(text, 0, 2000):
        return None
    grid = re.search(r"\d+x\d+", found["layout"])
    shape = "lexis" if "lexis" in found["layout"].lower() else grid[0] if grid else "1x1"
    cohort = "cohort" in found["layout"].lower()
    sex = {"female": "f", "male": "m"}.get((found["sex"] or "").lower(), "b")
    prefix = "c" if cohort else ""
    items = {
        "deaths": f"{prefix}Deaths_{shape}",
        "exposure": f"{prefix}Exposures_{shape}",
        "population size": "Population",
        "death rates": f"{prefix}Mx_{shape}",
        "life tables": f"{sex}lt{'coh' if cohort else 'per'}_{shape}",
    }
    modified, protocol, version = (
        match[1] if (match := pattern.search(line)) else None
        for pattern in (_VINTAGE, _PROTOCOL, _VERSION)
    )
    item = items[found["what"].lower()]
    return Title(found["country"].strip(), item, modified, protocol, version, line)


def parse_rows(text: str, place: str) -> pd.DataFrame:
    """The rows, indexed by line: year, border, age, width, perhaps cohort, and the file's values.

    `year` is the first of a run of years. `border` is "-" before a change of territory and "+"
    after it. A missing value is NaN.
    """
    text = _plain_spaces(text)
    header = _HEADER.search(text, 0, 2000)
    if header is None:
        cause = 'this is not an HMD file: no header starts with "Year Age".'
        raise MortflowError(cause, place=place, remedy=_AGAIN)
    names = header[0].split()
    first_line = text.count("\n", 0, header.end()) + 2
    body = text[header.end() + 1 :].rstrip()
    if not body:
        raise MortflowError("the file has no rows.", place=place, remedy=_AGAIN)
    cells = _cells(body, names, first_line, place)
    table = pd.DataFrame(index=cells.index)
    year, _, table["border"] = _labels(cells["Year"], place)
    start, end, plus = _labels(cells["Age"], place)
    table["year"], table["age"] = year.astype(int), start
    table["width"] = np.where(plus == "+", np.inf, np.where(np.isnan(end), 1, end - start + 1))
    _refuse(table["age"] > OLDEST_AGE, "this is not a human age.", place)
    if "Cohort" in cells:
        table["cohort"] = _labels(cells["Cohort"], place)[0]
        offset = table["year"] - table["age"] - table["cohort"]
        wrong = ~offset.isin((0, 1)) & (table["width"] == 1)
        _refuse(wrong, "the cohort does not fit the year and the age.", place)
    repeated = table.duplicated(list(table.columns.drop("width")))
    _refuse(repeated, "this row's year and age have appeared before.", place)
    values = cells.drop(columns=list(_LABELS), errors="ignore")
    _refuse(
        ((values < 0) | np.isinf(values)).any(axis=1), "a value is negative or infinite.", place
    )
    if "Total" in values:
        _refuse_cut_row(body, first_line, place)
        values = values.rename(columns=str.lower)
    return table.join(values)


def _plain_spaces(text: str) -> str:
    """Copying the table from a browser leaves spaces that do not break."""
    return text.replace("\u00a0", " ")


def _cells(body: str, names: list[str], first_line: int, place: str) -> pd.DataFrame:
    lines = np.array([number for number, line in enumerate(body.split("\n")) if line.strip(" \t")])
    missing: dict[Any, list[str]] = {
        i: ["."] for i, name in enumerate(names) if name not in _LABELS
    }
    try:
        cells = pd.read_csv(
            io.StringIO(body),
            sep=r"\s+",
            header=None,
            dtype={i: "object" if name in _LABELS else "float64" for i, name in enumerate(names)},
            na_values=missing,
            keep_default_na=False,
            quoting=csv.QUOTE_NONE,
            low_memory=False,
        )
        return cells.set_axis(names, axis=1).set_axis(lines + first_line, axis=0)
    except ValueError:
        _explain(body, names, first_line, place)


def _explain(body: str, names: list[str], first_line: int, place: str) -> NoReturn:
    """Find the line that the fast parser stumbled on."""
    for number, line in enumerate(body.split("\n"), first_line):
        fields, at = line.split(), f"{place}, line {number}"
        if fields and len(fields) != len(names):
            cause = f"there are {len(fields)} values where the header names {len(names)}."
            raise MortflowError(cause, place=at, remedy=_AGAIN)
        for name, field in zip(names, fields, strict=False):
            if name not in _LABELS and not re.fullmatch(r"\.|-?\d+\.?\d*", field, re.ASCII):
                cause = f'"{field[:40]}" under {name} is not a number.'
                raise MortflowError(cause, place=at, remedy=_AGAIN)
    raise MortflowError("the rows cannot be read.", place=place, remedy=_AGAIN)


def _labels(
    column: "pd.Series[str]", place: str
) -> tuple["pd.Series[float]", "pd.Series[float]", "pd.Series[str]"]:
    """The first number, last number and sign of each label. Each distinct one is parsed once."""
    codes, labels = column.fillna("").factorize()
    for label in labels:
        if not _LABELS[str(column.name)].fullmatch(label):
            _refuse(column == label, f'"{label[:40]}" under {column.name} cannot be read.', place)
    parts = pd.Index(labels).str.extract(r"(\d+)(?:-(\d+)|([+-]))?").astype({0: float, 1: float})
    rows = parts.fillna({2: ""}).take(codes).set_axis(column.index)
    return rows[0], rows[1], rows[2]


def _refuse_cut_row(body: str, first_line: int, place: str) -> None:
    """A download that stops inside the last number leaves it with fewer decimals."""
    *_, before, last = body.rpartition("\n")[2].split()
    if last != "." and len(last.partition(".")[2]) < len(before.partition(".")[2]):
        line = first_line + body.count("\n")
        raise MortflowError("the file is cut short.", place=f"{place}, line {line}", remedy=_AGAIN)


def _refuse(wrong: "pd.Series[bool]", cause: str, place: str) -> None:
    if wrong.any():
        raise MortflowError(cause, place=f"{place}, line {wrong.idxmax()}", remedy=_AGAIN)
