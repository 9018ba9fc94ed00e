"""The spells of one person follow one another, and only the last can end in death."""

import numpy as np
import pandas as pd

from mortflow.tables.checks import Locate
from mortflow.tables.records import PERSON, Checked, refuse_records
from mortflow.tables.schedules import keys_of

# Files often begin a spell on the day that the one before it ends.
_SHARED_DAY = 1.001 / 365


def linked_spells(table: pd.DataFrame, locate: Locate) -> Checked:
    """Records with the ids in the column `PERSON` checked, and replaced by plain numbers.

    The column is dropped if nobody has two spells. An id holds within its schedule, and a row
    without one is a person of its own.
    """
    if PERSON not in table:
        return Checked(table)
    identity = [*keys_of(table), PERSON]
    again = table.duplicated(identity, keep=False) & table[PERSON].notna()
    if not again.any():
        return Checked(table.drop(columns=PERSON))
    number = pd.Series(np.arange(len(table)), index=table.index)
    number[again] = (
        number[again].groupby([table[name][again] for name in identity]).transform("min")
    )

    counted = (table["exit"] > table["entry"]) | ((table["exit"] == table["entry"]) & table["died"])
    spells = table.loc[again & counted, ["entry", "exit", "died"]]
    spells = spells.assign(id=table[PERSON], number=number).dropna()
    spells = spells.sort_values(["number", "entry", "exit"], kind="stable")
    spells["before"] = spells.groupby("number")["exit"].shift()
    _refuse_impossible(spells, locate)

    shared = spells[spells["entry"] < spells["before"]]
    table = table.assign(**{PERSON: number})
    table.loc[shared.index, "entry"] = np.minimum(shared["before"], shared["exit"])
    if shared.empty:
        return Checked(table)
    note = f"Days shared by two spells of one person, and so counted once: {len(shared):,}."
    return Checked(table, notes=(note,))


def _refuse_impossible(spells: pd.DataFrame, locate: Locate) -> None:
    copies = spells.duplicated(["number", "entry", "exit", "died"])
    refuse_records(
        spells[copies].sort_index(),
        locate,
        'the id "{id}" has the spell from age {entry:g} to {exit:g} twice.',
        "Remove the copy, or give different people different ids.",
    )
    deaths_before = spells.groupby("number")["died"].cumsum() - spells["died"]
    refuse_records(
        spells[(deaths_before > 0) & spells["died"]].sort_index(),
        locate,
        'the id "{id}" dies twice, at ages {before:g} and {exit:g}.',
        "Mark a death on a person's last spell only, or give different people different ids.",
    )
    refuse_records(
        spells[spells["entry"] < spells["before"] - _SHARED_DAY].sort_index(),
        locate,
        'the id "{id}" enters at age {entry:g}, while another of its spells runs to {before:g}.',
        "Join spells that overlap into one row, so that no time is counted twice, or give "
        "different people different ids.",
    )
    refuse_records(
        spells[deaths_before > 0].sort_index(),
        locate,
        'the id "{id}" enters at age {entry:g}, after dying at {before:g}.',
        "Mark a death on a person's last spell only, or give different people different ids.",
    )
