"""From records to a counts table by single years of age, which every law and study can use."""

import numpy as np
import pandas as pd

from mortflow.tables.schedules import keys_of, label, schedules

COUNTS_NOTE = (
    "Records were summed by year of age. The exposure is the time lived under observation. The "
    "number alive is the initial exposure, in which a death counts to the end of its year of age; "
    "it is raised to the number of deaths at an age where it would be less."
)

_MANY_LIVES = 0.1
_MOST_WARNINGS = 3


def counts_from_records(records: pd.DataFrame) -> pd.DataFrame:
    """Deaths, central exposure and initial exposure (`alive`) of each schedule of checked records.

    Where lives enter and withdraw only on birthdays, `alive` is the number alive at exact age.
    """
    counts = pd.concat(
        [_by_age(rows).assign(**key) for key, rows in schedules(records)], ignore_index=True
    )
    return counts[[*keys_of(records), "age", "width", "deaths", "alive", "exposure"]]


def broken_off(records: pd.DataFrame, counts: pd.DataFrame) -> list[str]:
    """A warning for each schedule whose life table would end before many of its lives begin."""
    warnings = []
    for (key, lives), (_, ages) in zip(schedules(records), schedules(counts), strict=True):
        ends = ages["deaths"] >= ages["alive"]  # which holds too where nobody is observed
        if not ends.iloc[:-1].any():
            continue
        end = ages[ends].iloc[0]
        beyond = int((lives["exit"] > end["age"] + 1).sum())
        if beyond < _MANY_LIVES * len(lives):
            continue
        run = ends.shift(fill_value=False).cumsum()
        best = ages[run == ages["exposure"].groupby(run).sum().idxmax()]
        cause = "all who are observed die" if end["deaths"] else "nobody is observed"
        warning = (
            f"A life table of {label(key)} cannot go past age {end['age']:g}, where {cause}, "
            f"but {beyond:,} of {len(lives):,} lives lie beyond it."
        )
        if best["age"].min() > end["age"]:
            later = f"{best['age'].min():g}-{ages['age'].max():g}"
            warning += f" To start later, set `ages: {later}` (--ages {later})."
        warnings.append(warning)
    if len(warnings) > _MOST_WARNINGS:
        more = len(warnings) - _MOST_WARNINGS
        return [*warnings[:_MOST_WARNINGS], f"Other schedules that break off so: {more:,}."]
    return warnings


def _by_age(records: pd.DataFrame) -> pd.DataFrame:
    entry, leaves, died = (records[name].to_numpy() for name in ("entry", "exit", "died"))
    weight = records["weight"].to_numpy() if "weight" in records else np.ones(len(records))
    first, last = np.floor(entry).astype(np.intp), np.ceil(leaves).astype(np.intp) - 1
    size = last.max() + 1

    def present(weights: np.ndarray | None) -> np.ndarray:
        gone = np.bincount(last + 1, weights, size + 1)[:size]
        return np.cumsum(np.bincount(first, weights, size) - gone)

    unlived = weight * (last + 1 - leaves)
    before_entry = np.bincount(first, weight * (entry - first), size)
    exposure = present(weight) - before_entry - np.bincount(last, unlived, size)
    exposure = np.where(present(None) > 0, np.maximum(exposure, 0), 0.0)  # rounding in the sums
    deaths = np.bincount(last, weight * died, size)
    initial = present(weight) - before_entry - np.bincount(last, unlived * ~died, size)
    table = pd.DataFrame(
        {
            "age": np.arange(size, dtype=float),
            "width": 1.0,
            "deaths": deaths,
            "alive": np.maximum(np.where(exposure > 0, initial, 0.0), deaths),
            "exposure": exposure,
        }
    )
    return table.iloc[first.min() :]
