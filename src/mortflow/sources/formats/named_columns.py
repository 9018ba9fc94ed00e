"""Publishers' tables whose columns have fixed names, on the tolerant reader."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from mortflow.errors import MortflowError
from mortflow.sources.tabular.names import normal
from mortflow.sources.tabular.numbers import numbers
from mortflow.sources.tabular.reading import read_sheet
from mortflow.sources.tabular.remedies import quoted
from mortflow.sources.tabular.sheet import Column, Sheet


@dataclass(frozen=True)
class NamedColumns:
    what: str
    """The kind of file, for messages."""
    names: Sequence[str]

    def is_header(self, cells: Sequence[str]) -> bool:
        return set(map(normal, self.names)) <= set(map(normal, cells))

    def read(self, path: Path, member: str | None = None) -> Sheet:
        sheet = read_sheet(path, self.is_header, member=member)
        if not self.is_header(sheet.names):
            raise MortflowError(
                f"this is not {self.what}: its columns are {quoted(sheet.names)}.",
                place=sheet.place,
                remedy=f"The columns needed are {quoted(list(self.names))}.",
            )
        return sheet


def column(sheet: Sheet, name: str) -> Column:
    """The column of this name. Case matters only between namesakes, such as lx and Lx."""
    found = [at for at, own in enumerate(sheet.names) if normal(own) == normal(name)]
    if len(found) > 1:
        found = [at for at in found if sheet.names[at] == name]
    if len(found) != 1:
        cause = f'there must be exactly one column "{name}".'
        raise MortflowError(cause, place=sheet.place, remedy="Keep the publisher's column names.")
    return sheet.column(found[0])


def whole_numbers(cells: Column, least: int, most: int) -> "pd.Series[int]":
    values = numbers(cells)
    wrong = ~values.between(least, most) | (values % 1 != 0)
    cells.refuse(wrong, f"is not a whole number from {least} to {most}.")
    return values.astype(int)


def years(cells: Column) -> "pd.Series[int]":
    return whole_numbers(cells, 1500, 2300)
