"""Dates in the usual spellings. The order of day and month is proved by the file or declared."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from mortflow.sources.tabular.names import MISSING
from mortflow.sources.tabular.remedies import setting
from mortflow.sources.tabular.sheet import Column

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
MONTHS = {
    spelling: number
    for number, name in enumerate(_MONTH_NAMES.split(), start=1)
    for spelling in (name, name[:3], name[:4])
} | {"mai": 5, "okt": 10, "dez": 12}

_TIME = r"[T ]+[0-9]{1,2}:[0-9]{2}(:[0-9]{2}(\.[0-9]+)?)? ?([AaPp][Mm]|Z|UTC|[+-][0-9:]{2,5})?$"
_YEAR_FIRST = re.compile(r"(\d{4})[-/. ](\d\d?)[-/. ](\d\d?)|((?:1[5-9]|2[01])\d\d)(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)[-/. ] ?(\d\d?)[-/. ] ?(\d{4})")
_SHORT_YEAR = r"[0-9]{1,2}[-/. ]([0-9]{1,2}|[A-Za-z]{3,9})[-/. ][0-9]{2}"
_SERIAL = r"[0-9]{1,5}(\.[0-9]+)?"
_YEAR_ALONE = r"(1[5-9]|20)[0-9]{2}([.,][0-9]+)?"
_NO_DATE = r"0{1,4}([-/.]?0{1,4}){2}"
_ORDERS = ("day_first", "month_first")


def looks_like_dates(column: Column) -> bool:
    """Whether the first cells hold a date in any spelling but a serial number."""
    texts = _without_time(column.cells[column.cells != ""].head(50))
    spelt = any(_parse(text, order) for text in texts for order in _ORDERS)
    return spelt or bool(texts.str.fullmatch(_SHORT_YEAR).any())


def looks_like_years(cells: "pd.Series[str]") -> bool:
    """Whether all are calendar years, such as 1940 or 1940.5, which could pass for days."""
    return bool(cells[cells != ""].str.fullmatch(_YEAR_ALONE).all())


def dates(columns: Sequence[Column], style: str | None = None) -> list["pd.Series[Any]"]:
    """Each column as datetimes, NaT where missing. The columns share one order of day and month.

    `style` is `day_first`, `month_first` or `serial`, if the user has declared it.
    """
    columns = [Column(c.sheet, c.position, _without_time(c.cells)) for c in columns]
    style = style or _proved_order(columns)
    return [_parsed(column, style) for column in columns]


def from_serial(days: int) -> date:
    """Excel counts from 1900 and takes that for a leap year, so its first 60 days are one out."""
    return date(1899, 12, 30) + timedelta(days + (days < 60))


def _without_time(texts: "pd.Series[str]") -> "pd.Series[str]":
    return texts.str.replace(_TIME, "", regex=True)


def _proved_order(columns: Sequence[Column]) -> str:
    """The order that more cells prove. Cells that contradict it are refused later."""
    proofs, doubtful = dict.fromkeys(_ORDERS, 0), None
    for column in columns:
        for text in column.cells.unique().tolist():
            if match := _YEAR_LAST.fullmatch(text):
                first, second = int(match[1]), int(match[2])
                proofs["day_first"] += first > 12 >= second
                proofs["month_first"] += second > 12 >= first
                if doubtful is None and first != second and max(first, second) <= 12:
                    doubtful = column, text
    if doubtful is not None and not any(proofs.values()):
        column, text = doubtful
        column.refuse(
            column.cells == text,
            "may have the day or the month first, and no date in the file shows which.",
            f"Either {setting('dates', 'day_first')} or {setting('dates', 'month_first')}.",
        )
    return max(proofs, key=lambda order: proofs[order])


def _parsed(column: Column, style: str) -> "pd.Series[Any]":
    if column.cells.nunique() > 2 or style != "serial":
        column.refuse(
            (column.cells != "") & looks_like_years(column.cells),
            "is a year, not a date.",
            "Write a full date, such as 1 July of that year if the day is not known.",
        )
    codes, texts = column.cells.factorize()
    days = np.array([_parse(str(text), style) for text in texts.tolist()], dtype="datetime64[s]")
    found = pd.Series(days[codes], index=column.cells.index)
    unread = column.cells[found.isna()]
    unread = unread[~unread.str.lower().isin(MISSING) & ~unread.str.fullmatch(_NO_DATE)]
    column.refuse(
        unread.str.fullmatch(_SHORT_YEAR),
        "has a year of two digits, so its century is unknown.",
        "Save the dates with four-digit years.",
    )
    column.refuse(
        unread.str.fullmatch(_SERIAL),
        "is a number, not a date.",
        f"If these are Excel's serial numbers of days, {setting('dates', 'serial')}.",
    )
    order = style.replace("_", " ")
    column.refuse(
        unread.str.fullmatch(_YEAR_LAST.pattern),
        f"is not a date when read with the {order}." if style in _ORDERS else "is not a serial.",
        "Write all dates in one way, best as 2024-01-31.",
    )
    column.refuse(unread.notna(), "is not a date.", "Write it as 2024-01-31.")
    return found


def _parse(text: str, style: str) -> date | None:
    if style == "serial" and re.fullmatch(_SERIAL, text):
        return from_serial(int(float(text)))
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in match.groups() if part)
    elif style in _ORDERS and (match := _YEAR_LAST.fullmatch(text)):
        day, month, year = map(int, match.groups())
        if style == "month_first":
            day, month = month, day
    elif named := _with_month_name(text):
        year, month, day = named
    else:
        return None
    try:
        return date(year, month, day)
    except ValueError:
        return None


def _with_month_name(text: str) -> tuple[int, int, int] | None:
    """31 Jan 2024, January 31st, 2024, 31JAN2024 or 2024-Jan-31."""
    words = re.findall(r"[0-9]+|[^\W\d_]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text.lower()))
    months = [MONTHS[word] for word in words if word in MONTHS]
    digits = sorted((word for word in words if word.isascii() and word.isdigit()), key=len)
    if len(words) == 3 and months and [len(word) for word in digits] in ([1, 4], [2, 4]):
        return int(digits[1]), months[0], int(digits[0])
    return None
