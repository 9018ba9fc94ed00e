"""The check of a records table, and the choice of its rows.

A row is one spell of observation: population, sex, `entry` and `exit` (exact ages) and `died`.
The life is at risk after `entry` and up to and including `exit`, so a death at exactly 81 ends the
year of age 80. `weight` is the number of lives that the row stands for. `planned_exit` is the age
at which observation would have ended without the death, and may be NaN. `latest_exit` is for a
life that is in the data only because it died by that age, and is NaN for any other. Spells with the
same `person_number` are one person's. Further columns pass through, and can form groups.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.config.source import Selection
from mortflow.errors import MortflowError
from mortflow.tables.checks import OLDEST_AGE, Locate
from mortflow.tables.dataset import Dataset
from mortflow.tables.schedules import SEXES, UNNAMED, keys_of
from mortflow.tables.selection import select

PERSON = "person_number"
AGES = ("entry", "exit", "planned_exit", "latest_exit")
RECORDS = ("entry", "exit", "died", "weight", "planned_exit", "latest_exit", PERSON)
TRUE_LAW = ("true_alpha", "true_beta")
"""Simulated records may say that a life was drawn from the force alpha * exp(beta * age)."""

LONGEST_LIFE = 125
"""Nobody is known to have lived so long."""

DEATHS_ONLY = (
    "Every record ends in a death. Unless the whole group has died out, those who lived longer are "
    "missing: the data are truncated on the right, and every estimate of mortality is too high."
)

_PLACES_NAMED = 5
_MOMENT = 1e-8
_DIED_OUT = 120
_FEW_ROWS = 0.1


@dataclass(frozen=True)
class Checked:
    """Records under their original index, with sentences for the data set's description."""

    table: pd.DataFrame
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def check_records(table: pd.DataFrame, locate: Locate, *, drop_invalid: bool = False) -> Checked:
    """The table in standard form, or an error at the first impossible row.

    A death at the very age of entry is put a moment after it. Other rows of zero length are left
    out with a warning. So are rows that leave before they enter, if `drop_invalid` is set.
    """
    table = _standard_form(table, locate)
    backwards = "the life leaves at age {exit:g}, before it enters at {entry:g}."
    checked = without_backward_rows(table, locate, backwards, drop_invalid=drop_invalid)
    table, notes, warnings = checked.table, [], list(checked.warnings)
    if "planned_exit" in table:
        refuse_records(
            table[table["died"] & (table["planned_exit"] < table["exit"])],
            locate,
            "the death at age {exit:g} comes after the planned exit at {planned_exit:g}.",
            "A death after the end of observation is not counted: end the record there, alive.",
        )
    if "latest_exit" in table:
        _check_latest_exits(table, locate)
    if "weight" in table:
        table = table[table["weight"] > 0]
    if table["died"].all() and not has_latest_exit(table):
        warnings.append(DEATHS_ONLY)
    instant = table["exit"] == table["entry"]
    # A life that had to die at its entry to be in the data tells nothing.
    sudden = instant & table["died"] & (table.get("latest_exit", np.nan) != table["entry"])
    if (unseen := instant & ~sudden).any():
        warnings.append(
            f"Left out {_rows(unseen.sum())} of zero length, with exit equal to entry: "
            f"{_places(table[unseen], locate)}."
        )
    if sudden.any() and not instant.all():
        notes.append(f"Deaths at the very age of entry, which are counted: {sudden.sum():,}.")
        later = {name: table[name] + _MOMENT * sudden for name in ("exit", *_limits(table))}
        table = table.assign(**later)
    table = table[table["exit"] > table["entry"]]
    if table.empty:
        raise MortflowError(
            "no record has any time under observation.",
            place=locate(instant.index[0]) if len(instant) else None,
            remedy="A record needs an exit later than its entry, and a weight above 0.",
        )
    return Checked(table, tuple(notes), tuple(warnings))


def _check_latest_exits(table: pd.DataFrame, locate: Locate) -> None:
    refuse_records(
        table[~table["died"] & table["latest_exit"].notna()],
        locate,
        "the life has a `latest_exit`, but did not die.",
        "That column is for lives that are in the data only because they died. Where the living "
        'are in the data too, the end of observation is "planned_exit".',
    )
    refuse_records(
        table[table["latest_exit"] < table["exit"]],
        locate,
        "the death at age {exit:g} comes after the `latest_exit`, {latest_exit:g}.",
        "That column is the last age at which the death would still be in the data. Correct it.",
    )


def has_latest_exit(table: pd.DataFrame) -> bool:
    """Whether some life is in the data only because it died in time."""
    return "latest_exit" in table and bool(table["latest_exit"].notna().any())


def refuse_truncated(table: pd.DataFrame, place: str | None) -> None:
    """For work that cannot allow for `latest_exit`. Limits that no life comes near do no harm."""
    if not has_latest_exit(table):
        return
    cut_short = table["latest_exit"] < max(_DIED_OUT, table["exit"].max())
    if not cut_short.any():
        return
    remedy = (
        "The commands `fit` and `compare` allow for it with the objective `exact`, and so do the "
        "studies `model_selection` and `deceleration` on records without `as_counts`."
    )
    if "cohort" in table and table["cohort"].min() < table["cohort"][cut_short].min():
        whole = f"{table['cohort'].min()}-{table['cohort'][cut_short].min() - 1}"
        remedy += (
            f" Or keep the cohorts that have died out: `cohorts: {whole}` (--cohorts {whole})."
        )
    raise MortflowError(
        "these lives are in the data only because they died by their `latest_exit`, so rates "
        "counted from them would be too high.",
        place=place,
        remedy=remedy,
    )


def without_backward_rows(
    table: pd.DataFrame, locate: Locate, cause: str, *, drop_invalid: bool
) -> Checked:
    """Refuse the rows whose exit, an age or a date, is before their entry, or leave them out.

    If they are many, a column was misread, and the other rows are wrong too.
    """
    backward = table["exit"] < table["entry"]
    if not backward.any():
        return Checked(table)
    if backward.mean() > 0.5 or (not drop_invalid and backward.sum() > 1 + _FEW_ROWS * len(table)):
        remedy = "Check that the columns of entry and exit are not swapped."
        if pd.api.types.is_numeric_dtype(table["exit"]):
            remedy += ' If the exit is the time followed, name its column "duration".'
        refuse_records(table[backward], locate, cause, remedy)
    if not drop_invalid:
        remedy = (
            "Correct the row, or leave such rows out with `drop_invalid: true` (--drop-invalid)."
        )
        refuse_records(table[backward], locate, cause, remedy)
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
    """The part of each record between two exact ages. A death after `end` is not seen.

    A life with a `latest_exit` is then not in the data at all, as if the register closed at `end`.
    """
    cut = table.assign(
        entry=np.maximum(table["entry"], start),
        exit=np.minimum(table["exit"], end),
        died=table["died"] & (table["exit"] <= end),
        **{name: np.minimum(table[name], end) for name in _limits(table)},
    )
    seen = cut["exit"] > cut["entry"]
    if "latest_exit" in cut:
        seen &= cut["died"] | cut["latest_exit"].isna()
    return cut[seen]


def select_records(table: pd.DataFrame, selection: Selection, place: str) -> pd.DataFrame:
    """The chosen records, cut to the chosen ages. `place` names the table in errors.

    Where every life has a sex, `total` pools them.
    """
    if selection.sex == ["total"] and not (table["sex"] == "total").any():
        table = table.assign(sex="total")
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
        if name not in ("planned_exit", "latest_exit"):
            refuse_records(table[table[name].isna()], locate, f'"{name}" is missing.')
    if not pd.api.types.is_bool_dtype(table["died"]):
        refuse_records(table[~table["died"].isin([0, 1])], locate, '"died" is {died}, not 1 or 0.')
    types: dict[str, Any] = {key: "int64" if key in ("cohort", "year") else "str" for key in keys}
    table = table.astype(types | dict.fromkeys(values, "float64") | {"died": "bool"})
    table = table.assign(**{name: table[name].clip(upper=OLDEST_AGE) for name in _limits(table)})
    refuse_records(
        table[~table["sex"].isin(SEXES)], locate, '"{sex}" is not female, male or total.'
    )
    for name in ("entry", "exit"):
        refuse_records(
            table[~table[name].between(0, OLDEST_AGE)],
            locate,
            f"the {name} at {{{name}:g}} is not at a human age.",
            "Correct it. If it is a code for an unknown age, give the true age.",
        )
    if "weight" in table:
        refuse_records(
            table[(table["weight"] < 0) | np.isinf(table["weight"])],
            locate,
            "the weight is {weight:g}, but must be finite and not negative.",
        )
    first = [*keys, *values]
    return table[first + [name for name in table if name not in first]]


def _limits(table: pd.DataFrame) -> list[str]:
    return [name for name in ("planned_exit", "latest_exit") if name in table]


def _rows(count: int) -> str:
    return "1 row" if count == 1 else f"{count:,} rows"


def _places(rows: pd.DataFrame, locate: Locate) -> str:
    named = "; ".join(locate(index) for index in rows.index[:_PLACES_NAMED])
    more = len(rows) - _PLACES_NAMED
    return f"{named} and {more:,} more" if more > 0 else named


def has_true_law(dataset: Dataset) -> bool:
    return dataset.about.simulated and set(TRUE_LAW) <= set(dataset.table)
