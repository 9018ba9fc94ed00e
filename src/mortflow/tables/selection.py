"""Keep the schedules and ages that were asked for, or say what there is instead."""

import pandas as pd

from mortflow.config.fields import Bounds
from mortflow.config.source import Selection
from mortflow.errors import MortflowError
from mortflow.suggestions import suggest
from mortflow.tables.schedules import SEXES, keys_of


def select(table: pd.DataFrame, selection: Selection, place: str) -> pd.DataFrame:
    """The chosen rows of a counts table or life table. `place` names the table in errors."""
    for column, wanted in (("population", selection.populations), ("sex", selection.sex)):
        if wanted is not None:
            table = _named(table, column, list(wanted), place)
    if selection.sex is None:
        table = _without_totals_of_both_sexes(table)
    spans = {"cohort": selection.cohorts, "year": selection.years, "age": selection.ages}
    for column, span in spans.items():
        if span is not None:
            table = within(table, column, span, place)
    return table.reset_index(drop=True)


def within(table: pd.DataFrame, column: str, span: Bounds, place: str) -> pd.DataFrame:
    """The rows whose `column` lies in `span`; an age group counts by its first age."""
    if column not in table:
        other = {"cohort": "year", "year": "cohort"}.get(column, "")
        raise MortflowError(
            f"{column}s {span} were asked for, but the data have no {column}.",
            place=place,
            remedy=f"They are by {other}: select with `{other}s`." if other in table else None,
        )
    chosen = table[(table[column] >= span.first) & (table[column] < span.last + 1)]
    if chosen.empty:
        raise MortflowError(
            f"there are no data for {column}s {span}.",
            place=place,
            remedy=f"The {column}s run from {table[column].min():g} to {table[column].max():g}.",
        )
    return chosen


def _named(table: pd.DataFrame, column: str, wanted: list[str], place: str) -> pd.DataFrame:
    present = set(table[column].unique())
    for name in wanted:
        if name not in present:
            raise MortflowError(
                f'there are no data for {column} "{name}".',
                place=place,
                remedy=suggest(name, present),
            )
    return table[table[column].isin(wanted)]


def _without_totals_of_both_sexes(table: pd.DataFrame) -> pd.DataFrame:
    if len(table["sex"].array.factorize()[1]) < len(SEXES):
        return table
    others = [key for key in keys_of(table) if key != "sex"]
    sexes = table.groupby(others)["sex"].transform("nunique")
    return table[(table["sex"] != "total") | (sexes < 3)]
