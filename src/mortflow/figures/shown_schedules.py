"""Which few of many schedules a figure or a paper shows."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic

import numpy as np
import pandas as pd

from mortflow.tables.results import Results, S_co
from mortflow.tables.schedules import SERIES, UNNAMED, Key, in_prose, keys_of, rows_of


@dataclass(frozen=True)
class SampledSchedule(Generic[S_co]):
    """The example of a study that draws tables: the schedule whose draws are in `sample`."""

    results: Results[S_co]

    @cached_property
    def key(self) -> Key:
        sample = self.results.table("sample")
        return {name: sample[name].iloc[0] for name in keys_of(sample)}

    @property
    def name(self) -> str:
        """For use in a sentence."""
        nameless = self.key == {"population": UNNAMED, "sex": "total"}
        return "the given table" if nameless else in_prose(self.key)

    def table(self, name: str) -> pd.DataFrame:
        return rows_of(self.results.table(name), self.key)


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
