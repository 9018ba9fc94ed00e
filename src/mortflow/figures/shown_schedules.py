"""Which few of many schedules a figure or a paper shows."""

from typing import Any

import numpy as np
import pandas as pd

from mortflow.tables.schedules import SERIES, Key, keys_of


def featured(table: pd.DataFrame, most: int) -> list[Key]:
    """The latest schedule of each population and sex, then the earliest, then some between."""
    keys = keys_of(table)
    every = table[keys].drop_duplicates().sort_values(keys, ignore_index=True)
    series = every.groupby(SERIES)
    count = series["sex"].transform("size")
    back = series.cumcount(ascending=False)
    rank = pd.Series(np.inf, index=every.index)
    for turn, share in reversed(list(enumerate((0, 1, 1 / 2, 1 / 4, 3 / 4, 1 / 8, 7 / 8, 3 / 8)))):
        rank[back == ((count - 1) * share).round()] = turn
    chosen: Any = every.loc[rank.sort_values(kind="stable").index[:most]].to_dict("records")
    return list(chosen)


def featured_series(table: pd.DataFrame, most: int) -> list[Key]:
    """The populations and sexes with the most years or cohorts."""
    sizes = table[keys_of(table)].drop_duplicates().groupby(SERIES).size()
    longest = sizes.sort_values(ascending=False, kind="stable").index[:most]
    return [dict(zip(SERIES, values, strict=True)) for values in longest]


def of_series(table: pd.DataFrame, key: Key) -> pd.DataFrame:
    return table[(table[SERIES] == [key[name] for name in SERIES]).all(axis=1)]


def evenly(values: "pd.Series[int]", most: int) -> list[int]:
    """Up to `most` of the distinct values, the first and last among them."""
    every = np.sort(values.unique())
    places = np.unique(np.linspace(len(every) - 1, 0, min(most, len(every))).round().astype(int))
    return [int(value) for value in every[places]]


def in_order(keys: list[Key]) -> list[Key]:
    return sorted(keys, key=lambda key: tuple(key.values()))
