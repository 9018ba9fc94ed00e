"""From records to a counts table by single years of age, which every law and study can use."""

import numpy as np
import pandas as pd

from mortflow.tables.schedules import keys_of, schedules

COUNTS_NOTE = (
    "Records were summed by year of age. The exposure is the time lived under observation. The "
    "number alive is the initial exposure, in which a death counts to the end of its year of age; "
    "it is raised to the number of deaths at an age where it would be less."
)


def counts_from_records(records: pd.DataFrame) -> pd.DataFrame:
    """Deaths, central exposure and initial exposure (`alive`) of each schedule of checked records.

    Where lives enter and withdraw only on birthdays, `alive` is the number alive at exact age.
    """
    counts = pd.concat(
        [_by_age(rows).assign(**key) for key, rows in schedules(records)], ignore_index=True
    )
    return counts[[*keys_of(records), "age", "width", "deaths", "alive", "exposure"]]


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
