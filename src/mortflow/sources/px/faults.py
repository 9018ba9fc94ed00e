"""Faults in published life tables, of the kinds that the CSO's table VSA32 has."""

import pandas as pd

from mortflow.tables.schedules import keys_of, label, schedules

# Published survivors and deaths are rounded to whole lives.
_ROUNDING = 2
_VERY_OLD = 95


def with_deaths_mended(table: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, str]]:
    """Where dx contradicts lx and qx, derive it from them, with the columns that rest on it.

    In VSA32 for 2016, from age 99, dx holds the survivors to the next age.
    """
    if not {"lx", "qx", "dx"} <= set(table):
        return table, {}
    deaths = table["lx"] * table["qx"]
    excess = table["dx"] - deaths
    last = ~table.duplicated(keys_of(table), keep="last")
    closes_the_table = last & (table["dx"] == table["lx"])
    wrong = (excess.abs() > _ROUNDING + 0.01 * deaths) & ~closes_the_table
    faults = {}
    for key, rows in schedules(table[wrong]):
        survivors = ((rows["lx"] - deaths[rows.index] - rows["dx"]).abs() <= _ROUNDING).all()
        faults[label(key)] = (
            f"For {label(key)}, from age {rows['age'].min():g}, the published dx "
            f"{'holds the survivors to the next age' if survivors else 'differs from lx times qx'}"
            ". It was derived again from lx and qx, and Lx, Tx and ex were corrected to match."
        )
    if not faults:
        return table, {}
    table = table.assign(dx=table["dx"].mask(wrong, deaths))
    if "Lx" in table:
        lived = table["Lx"].mask(wrong, table["width"] * (table["lx"] - deaths / 2))
        keys = [table[key] for key in keys_of(table)]
        gained = (lived - table["Lx"]).fillna(0)[::-1].groupby(keys).cumsum()[::-1]
        table["Lx"] = lived
        if "Tx" in table:
            table["Tx"] += gained
        if "ex" in table:
            table["ex"] += (gained / table["lx"]).fillna(0)
    return table, faults


def falling(table: pd.DataFrame) -> list[str]:
    """In VSA32 for 2011 and 2016, qx ends far below its peak."""
    if "qx" not in table:
        return []
    old = table[(table["age"] >= _VERY_OLD) & (table["width"] == 1)]
    falls = [
        f"{label(key)} ({rows['qx'].max():.2f} at {rows['age'].iloc[rows['qx'].argmax()]:g}, "
        f"{rows['qx'].iloc[-1]:.2f} at {rows['age'].iloc[-1]:g})"
        for key, rows in schedules(old)
        if rows["qx"].iloc[-1] < 0.75 * rows["qx"].max()
    ]
    opening = "The published qx falls steeply at the last ages, which are best left out of fits"
    return [f"{opening}: {'; '.join(falls)}."] if falls else []
