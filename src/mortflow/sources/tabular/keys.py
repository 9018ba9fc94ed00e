"""The columns that name a schedule: population, sex, and cohort or year."""

import re
from typing import Any

import pandas as pd

from mortflow.sources.tabular.names import labels, sexes
from mortflow.sources.tabular.sheet import Column

_YEAR = re.compile(r"([12]\d{3})(?:[.,]0+)?(\s*[-–/]\s*\d{2,4})?|([12])[.,](\d*)[eE]\+?0*3")


def key_values(column: Column, key: str) -> "pd.Series[Any]":
    column.refuse(column.cells == "", f"should give the {key}.", "Fill it in on every row.")
    return {"population": labels, "sex": sexes}.get(key, years)(column)


def years(column: Column) -> "pd.Series[int]":
    """A run of years, such as 2015-2017, counts as its first."""
    found = column.each(year_of)
    column.refuse(found.isna(), "is not a year.", "Write it with four digits.")
    if column.cells.str.contains("[0-9] *[-–/]").any():
        column.sheet.notes.append(f'Each period in "{column.name}" is named by its first year.')
        column.sheet.periods.update(column.cells.unique())
    return found.astype("int64")


def year_of(text: str) -> int | None:
    match = _YEAR.fullmatch(text)
    if match is None:
        return None
    return int(match[1] or match[3] + match[4].ljust(3, "0")[:3])
