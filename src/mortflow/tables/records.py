"""The check of a records table, and the choice of its rows.

A row is one spell of observation: population, sex, `entry` and `exit` (exact ages) and `died`.
The life is at risk after `entry` and up to and including `exit`, so a death at exactly 81 ends the
year of age 80. `weight` is the number of lives that the row stands for. `planned_exit` is the age
at which observation would have ended without the death, and may be NaN. Further columns pass
through, and can be used to form groups.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.config.source import Selection
from mortflow.errors import MortflowError
from mortflow.tables.checks import OLDEST_AGE, Locate
from mortflow.tables.schedules import SEXES, UNNAMED, keys_of
from mortflow.tables.selection import select

RECORDS = ("entry", "exit", "died", "weight", "planned_exit")

DEATHS_ONLY = (
    "Every record ends in a death. Unless the whole group has died out, those who lived longer are "
    "missing: the data are truncated on the right, and every estimate of mortality is too high."
)

_PLACES_NAMED = 5
_UNITS = "Ages are in years. Convert months or days, or give dates together with a date of birth."


@dataclass(frozen=True)
class Checked:
    """Records under their original index, with sentences for the data set's description."""

    table: pd.DataFrame
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def check_records(table: pd.DataFrame, locate: Locate, *, drop_invalid: bool = False) -> Checked:
    """The table in standard form, or an error at the first impossible row.

    Rows of zero length are left out with a warning. So are rows that leave before they enter, if
    `drop_invalid` is set.
    """
    table = _standard_form(table, locate)
    backwards = "the life leaves at age {exit:g}, before it enters at {entry:g}."
    checked = without_backward_rows(table, locate, backwards, drop_invalid=drop_invalid)
    table, warnings = checked.table, list(checked.warnings)
    if "planned_exit" in table:
        refuse_records(
            table[table["died"] & (table["planned_exit"] < table["exit"])],
            locate,
            "the death at age {exit:g} comes after the planned exit at {planned_exit:g}.",
            "A death after the end of observation is not counted: end the record there, alive.",
        )
    if "weight" in table:
        table = table[table["weight"] > 0]
    if table["died"].all():
        warnings.append(DEATHS_ONLY)
    instant = table["exit"] == table["entry"]
    if instant.any():
        deaths = int(table["died"][instant].sum())
        warnings.append(
            f"Left out {_rows(instant.sum())} of zero length, with exit equal to entry, "
            f"{deaths:,} of them ending in death: {_places(table[instant], locate)}."
        )
        table = table[~instant]
    if table.empty:
        raise MortflowError(
            "no record has any time under observation.",
            place=locate(instant.index[0]) if len(instant) else None,
            remedy="A record needs an exit later than its entry, and a weight above 0.",
        )
    return Checked(table, warnings=tuple(warnings))


def without_backward_rows(
    table: pd.DataFrame, locate: Locate, cause: str, *, drop_invalid: bool
) -> Checked:
    """Refuse the rows whose exit, an age or a date, is before their entry, or leave them out."""
    backward = table["exit"] < table["entry"]
    if not backward.any():
        return Checked(table)
    if not drop_invalid:
        refuse_records(
            table[backward],
            locate,
            cause,
            "Correct the row, or leave such rows out with `drop_invalid: true` (--drop-invalid). "
            'If this column holds the time followed, name it "duration".',
        )
    warning = (
        f"Left out {_rows(backward.sum())} with exit before entry: "
        f"{_places(table[backward], locate)}."
    )
    return Checked(table[~backward], warnings=(warning,))


def refuse_records(
    rows: pd.DataFrame, locate: Locate, cause: str, remedy: str | None = None
) -> None:
    """Raise for the first of `rows`, if any, and say how many more have the same fault."""
    if rows.empty:
        return
    message = cause.format_map({str(name): value for name, value in rows.iloc[0].items()})
    if len(rows) > 1:
        message += f" The same fault is in {_rows(len(rows) - 1)} further down."
    raise MortflowError(message, place=locate(rows.index[0]), remedy=remedy)


def observed_between(table: pd.DataFrame, start: float | Array, end: float | Array) -> pd.DataFrame:
    """The part of each record between two exact ages. A death after `end` is not seen."""
    cut = table.assign(
        entry=np.maximum(table["entry"], start),
        exit=np.minimum(table["exit"], end),
        died=table["died"] & (table["exit"] <= end),
    )
    if "planned_exit" in cut:
        cut["planned_exit"] = np.minimum(cut["planned_exit"], end)
    return cut[cut["exit"] > cut["entry"]]


def select_records(table: pd.DataFrame, selection: Selection, place: str) -> pd.DataFrame:
    """The chosen records, cut to the chosen ages. `place` names the table in errors."""
    sexes = selection.sex or sorted(table["sex"].unique())  # "total" is other lives, not a sum
    table = select(table, selection.model_copy(update={"ages": None, "sex": sexes}), place)
    if selection.ages is None:
        return table
    chosen = observed_between(table, selection.ages.first, selection.ages.last + 1)
    if chosen.empty:
        raise MortflowError(
            f"nobody is observed at ages {selection.ages}.",
            place=place,
            remedy=f"The records run from age {table['entry'].min():g} to {table['exit'].max():g}.",
        )
    return chosen.reset_index(drop=True)


def _standard_form(table: pd.DataFrame, locate: Locate) -> pd.DataFrame:
    defaults = {"population": UNNAMED, "sex": "total"}
    table = table.assign(**{name: value for name, value in defaults.items() if name not in table})
    keys = keys_of(table)
    values = [name for name in RECORDS if name in table]
    for name in (*keys, *values):
        if name != "planned_exit":
            refuse_records(table[table[name].isna()], locate, f'"{name}" is missing.')
    if not pd.api.types.is_bool_dtype(table["died"]):
        refuse_records(table[~table["died"].isin([0, 1])], locate, '"died" is {died}, not 1 or 0.')
    types: dict[str, Any] = {key: "int64" if key in ("cohort", "year") else "str" for key in keys}
    table = table.astype(types | dict.fromkeys(values, "float64") | {"died": "bool"})
    refuse_records(
        table[~table["sex"].isin(SEXES)], locate, '"{sex}" is not female, male or total.'
    )
    for name in ("entry", "exit"):
        refuse_records(
            table[~table[name].between(0, OLDEST_AGE)],
            locate,
            f"the {name} at {{{name}:g}} is not at a human age.",
            _UNITS,
        )
    if "weight" in table:
        refuse_records(
            table[(table["weight"] < 0) | np.isinf(table["weight"])],
            locate,
            "the weight is {weight:g}, but must be finite and not negative.",
        )
    first = [*keys, *values]
    return table[first + [name for name in table if name not in first]]


def _rows(count: int) -> str:
    return "1 row" if count == 1 else f"{count:,} rows"


def _places(rows: pd.DataFrame, locate: Locate) -> str:
    named = "; ".join(locate(index) for index in rows.index[:_PLACES_NAMED])
    more = len(rows) - _PLACES_NAMED
    return f"{named} and {more:,} more" if more > 0 else named
