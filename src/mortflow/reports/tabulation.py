"""A data frame as the table that a paper shows."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from mortflow.laws.names import title
from mortflow.reports.digest import ShownTable
from mortflow.reports.markup import Markup, markdown
from mortflow.tables.populations import population_name

Text = str | Markup
Format = str | Callable[[Any], object]
Columns = Mapping[str, Text | tuple[Text, Format]]
"""The columns to show, in order, each with its heading or its (heading, format)."""


def tabulate(name: str, frame: pd.DataFrame, columns: Columns | None, caption: Text) -> ShownTable:
    header, align, cells = [], "", []
    for key, shown in (columns or {column: str(column) for column in frame.columns}).items():
        values = frame[key]
        heading, form = shown if isinstance(shown, tuple) else (shown, _usual_format(values))
        header.append(markdown(heading))
        written = [
            markdown(value, form) if isinstance(form, str) else markdown(form(value))
            for value in values
        ]
        cells.append(written)
        align += "r" if _is_number(values) or all(map(_reads_as_number, written)) else "l"
    rows = [list(row) for row in zip(*cells, strict=True)]
    return ShownTable(name, markdown(caption), header, align, rows)


def table_markdown(table: ShownTable) -> str:
    rule = [{"l": ":--", "r": "--:"}[side] for side in table.align]
    lines = "\n".join(f"| {' | '.join(row)} |" for row in [table.header, rule, *table.rows])
    return f"::: {{#tbl:{table.name} .table}}\n[]{{}}{table.caption}\n\n{lines}\n:::"


def _is_number(values: pd.Series) -> bool:
    return is_numeric_dtype(values) and not is_bool_dtype(values)


def _reads_as_number(cell: str) -> bool:
    return not any(letter.isalpha() for letter in cell.replace(" to ", ""))


def _usual_format(values: pd.Series) -> Format:
    if values.name == "law":
        return lambda law: title(law) if isinstance(law, str) else law
    if values.name == "population":
        return population_name
    if not _is_number(values):
        return ""
    finite = values[values.abs() < float("inf")]
    if not (finite == finite.round()).all():
        return ".3g"
    return (
        ".0f" if values.name in {"year", "cohort"} or finite.between(1500, 2200).all() else ",.0f"
    )
