"""The settings of every source that reads a user's own table."""

import codecs
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator

from mortflow.config.fields import Sex, Text
from mortflow.config.source import SourceSettings


def _known_encoding(name: str) -> str:
    try:
        codecs.lookup(name)
    except (LookupError, ValueError):
        raise ValueError(f'"{name}" is not an encoding; try cp1250, cp1251 or gbk') from None
    return name


class TabularSettings(SourceSettings):
    """How to read a file, where the file itself does not say."""

    path: Path
    """A CSV, TSV, aligned text, Excel or Parquet file, which may be gzipped or zipped."""
    sheet: Text | None = None
    """The sheet of a workbook. Needed only when several sheets hold a table."""
    columns: dict[Text, Text | None] = {}
    """Your own column names, as in `{deaths: Tote, exposure: Pop}`. `null` leaves a column out."""
    sex_codes: dict[Text, Sex] = {}
    """What the codes in the column of sexes stand for, as in `{1: male, 2: female}`."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark. Needed only when numbers such as 1.234 could be read both ways."""
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = None
    """The encoding of a text file that is neither Unicode nor Windows-1252, such as `cp1251`."""
