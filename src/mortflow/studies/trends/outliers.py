"""Tables that a trend should not rest on: years of shock, and one sex's copy of the other's."""

import numpy as np
import pandas as pd

from mortflow.fitting.shocks import excess, find_shocks, mortality_levels
from mortflow.studies.trends.series import each_series, on_one_grid
from mortflow.tables.schedules import SERIES, time_of

_EXCESSES = ["excess", "young_adult_excess"]
_LONGEST_SETBACK = 10
_FEWEST_COPIED_AGES = 20


def shocks_of(tables: pd.DataFrame, named: list[int] | None) -> pd.DataFrame:
    """For each shock in one series of life tables, its mortality above the trend, as a share.

    The shocks are the `named` times, or if that is None those that the rates show.
    """
    grid, time = on_one_grid(tables), time_of(tables)
    mx = grid.pivot(index=time, columns="age", values="mx").fillna(0)
    if len(mx) < 2:
        return pd.DataFrame(columns=_EXCESSES)
    times, age = (labels.to_numpy(dtype=float) for labels in mx.axes)
    levels = mortality_levels(age, mx.to_numpy(), grid.groupby("age")["Lx"].mean().to_numpy())
    found = np.any([find_shocks(times, level) for level in levels], axis=0)
    shocks = found if named is None else np.isin(times, named)
    shares = np.column_stack([excess(times, level, shocks) for level in levels])
    return pd.DataFrame(shares, index=mx.index, columns=_EXCESSES)[shocks]


def shocks(tables: pd.DataFrame, named: list[int] | None) -> pd.DataFrame:
    time = time_of(tables)
    rows = [
        key | {time: when} | dict(shares)
        for key, own in each_series(tables)
        for when, shares in shocks_of(own, named).iterrows()
    ]
    return pd.DataFrame(rows, columns=[*SERIES, time, *_EXCESSES])


def setbacks(rates: pd.DataFrame) -> pd.DataFrame:
    """Female tables that mostly repeat the male rates of a few years of age before.

    Insurers long made their female tables so. `years` is 0 where both sexes have one table.
    """
    time, rows = time_of(rates), []
    single = rates[(rates["width"] == 1) & (rates["qx"] > 0) & (rates["qx"] < 1)]
    for (population, when), both in single.groupby(["population", time]):
        female, male = (
            both[both["sex"] == sex].set_index("age")["qx"] for sex in ("female", "male")
        )
        for years in range(_LONGEST_SETBACK + 1):
            same = int((male.reindex(female.index - years).to_numpy() == female.to_numpy()).sum())
            if same >= max(_FEWEST_COPIED_AGES, len(female) / 2):
                rows.append((population, "female", when, years, same))
                break
    return pd.DataFrame(rows, columns=[*SERIES, time, "years", "ages"])
