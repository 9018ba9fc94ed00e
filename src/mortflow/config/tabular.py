"""The settings of every source that reads a user's own table."""

import codecs
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator

from mortflow.config.cells import Ranges
from mortflow.config.fields import Sex, Text, listed
from mortflow.config.source import SourceSettings


def _known_encoding(name: str) -> str:
    try:
        codecs.lookup(name)
    except (LookupError, ValueError):
        raise ValueError(f'"{name}" is not an encoding; try cp1250, cp1251 or gbk') from None
    return name


def _together(value: Any) -> Any:
    return "+".join(map(str, value)) if isinstance(value, list | tuple) else value


def _as_typed(value: Any) -> Any:
    return "" if value is None else str(value) if isinstance(value, int | float) else value


Cell = Annotated[str, BeforeValidator(_as_typed)]
Columns = dict[Text, Annotated[Text | None, BeforeValidator(_together)]]
Where = dict[Text, Annotated[list[Cell], BeforeValidator(lambda value: listed(_as_typed(value)))]]


class TabularSettings(SourceSettings):
    """How to read a file, where the file itself does not say."""

    path: Path
    """A text, Excel, OpenDocument, Parquet, Stata, SPSS or R file. It may be gzipped or zipped."""
    sheet: Text | None = None
    """The sheet of a workbook, or the object in an R file. Needed only when several hold a table.
    For a table by age, a pattern such as `"20*"` stacks all that match."""
    cells: Ranges | None = None
    """The table's cells with its column names, as in `A6:F107`. `A6:F` runs to the last row. For
    a table by age, several ranges are stacked."""
    where: Where = {}
    """The rows to keep, as in `{region: North, cause: [A, B]}`."""
    columns: Columns = {}
    """Which column is which, by name or letter, as in `{deaths: Tote, exposure: D}`. `{Tote: null}`
    leaves a column out. Several may name a population: `{population: [region, class]}`."""
    sex_codes: dict[Text, Sex] = {}
    """What the codes in the column of sexes stand for, as in `{1: male, 2: female}`."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark. Needed only when numbers such as 1.234 could be read both ways."""
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = None
    """The encoding of a text file that is neither Unicode nor Windows-1252, such as `cp1251`."""
    simulated: bool = False
    """The data are invented. Every paper and manuscript that uses them then says so."""
