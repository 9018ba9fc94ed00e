"""Print a result: CSV when piped, an aligned table on a terminal."""

import sys

import pandas as pd

from mortflow.tables.artefacts import csv_text


def print_table(table: pd.DataFrame) -> None:
    if sys.stdout.isatty():
        print(table.apply(_readable).to_string(index=False))
    else:
        print_csv(table)


def print_csv(table: pd.DataFrame) -> None:
    sys.stdout.write(csv_text(table))


def _readable(column: "pd.Series[float]") -> "pd.Series[str]":
    """Numbers with one count of decimals, and text without terminal control codes."""
    if not pd.api.types.is_float_dtype(column):
        return column.astype("str").fillna("").str.replace(r"[\x00-\x1f\x7f-\x9f]", " ", regex=True)
    sizes = column[column.abs() < float("inf")].abs()
    if (sizes % 1 == 0).all():
        style = ".0f"
    elif sizes.max() >= 10 and sizes.median() >= 0.5:
        style = ".3f"
    else:
        style = ".6f" if sizes[sizes > 0].min() >= 1e-4 and sizes.max() < 10 else ".6g"
    return column.map(lambda value: "" if pd.isna(value) else format(value, style))
