"""Dates that stand for "no date": the well-known ones, and any that too many rows share."""

from datetime import date
from typing import Any

import pandas as pd

from mortflow.sources.tabular.sheet import Column

# What databases and spreadsheets write for "no date": their first day, or a far one.
_FIRST_DAYS = ("0001-01-01", "1753-01-01", "1800-01-01", "1899-12-30", "1899-12-31", "1900-01-01")
_LAST_DAYS = ("2099-01-01", "2099-12-31", "2100-01-01", "2100-12-31", "2199-12-31")
# Day zero of Excel for Mac, of SAS and Stata, and of Unix and R. Many studies span these days.
_EPOCHS = ("1904-01-01", "1960-01-01", "1970-01-01")
_FAR_YEAR = 2200
_YEAR = pd.Timedelta(days=365)
_SEVERAL = 5
_COMMON_DAYS = 20


def without_placeholders(
    days: "pd.Series[Any]", entry: "pd.Series[Any]", column: Column
) -> "pd.Series[Any]":
    """`days` end observation. One that many rows share, long before their entry, is refused."""
    placeholder = (
        (days.dt.year >= _FAR_YEAR)
        | _is_among(days, _LAST_DAYS)
        | (_is_among(days, _FIRST_DAYS) & (days < entry))
        | (_is_among(days, _EPOCHS) & (days < entry.min() - _YEAR))
    )
    if placeholder.any():
        column.sheet.notes.append(
            f'In "{column.name}", placeholders such as {days[placeholder].iloc[0].date()} were '
            f"read as no date: {placeholder.sum():,}."
        )
    days = days.mask(placeholder)
    early = days < entry - _YEAR
    # Where no row runs forwards, the columns are swapped.
    if early.sum() >= _SEVERAL and (days > entry).any():
        shared = days == days[early].mode().iloc[0]
        if (shared & early).sum() >= max(_SEVERAL, early.sum() / 2):
            column.refuse(
                shared & early,
                f"comes before the entry, and looks like a placeholder: {shared.sum():,} rows "
                "have it.",
                "Where it means that there is no such date, as for the living, empty the cell.",
            )
    return days


def warn_of_unknown_births(
    birth: "pd.Series[Any]", person: "pd.Series[Any] | None", column: Column
) -> None:
    doubtful = _is_among(birth, _FIRST_DAYS)
    if doubtful.any() and birth[~doubtful].min() > birth[doubtful].max() + 3 * _YEAR:
        day, sign = birth[doubtful].max(), "years before any other"
    elif heaps := _heaps(birth if person is None else birth[person.isna() | ~person.duplicated()]):
        day, sign = heaps[0], "far commoner than other days"
        doubtful = birth.isin(heaps)
    else:
        return
    column.sheet.warnings.append(
        f"The birth on {day.date()}, {sign}, may stand for an unknown date. Correct or remove the "
        f"rows that have it: {doubtful.sum():,}, from {column.sheet.row_name(doubtful.idxmax())}."
    )


def warn_of_unreal_deaths(death: "pd.Series[Any]", end: date | None, column: Column) -> None:
    """Many deaths on one day, within the study, and with none after it."""
    last = death.max()
    if last in _heaps(death) and (end is None or last.date() <= end):
        column.sheet.warnings.append(
            f"The last date of death, {last.date()}, is on {(death == last).sum():,} rows, which "
            "were all counted as deaths. If it is a placeholder for the living, empty those cells."
        )


def _heaps(days: "pd.Series[Any]") -> list[pd.Timestamp]:
    """The days that are several times as common as even the common ones, commonest first."""
    counts = days.value_counts()
    if len(counts) < _COMMON_DAYS:
        return []
    return list(counts.index[counts >= _SEVERAL * (1 + counts.iloc[_COMMON_DAYS // 2])])


def _is_among(days: "pd.Series[Any]", texts: tuple[str, ...]) -> "pd.Series[bool]":
    return days.isin(pd.Series(texts).to_numpy().astype("datetime64[s]"))
