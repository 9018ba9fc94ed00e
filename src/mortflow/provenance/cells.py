"""Which cells differ between two versions of a table, with rows matched by their keys."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_float_dtype, is_numeric_dtype

from mortflow.tables.schedules import KEYS

_REPEAT = "row"


@dataclass(frozen=True)
class TableChange:
    keys: list[str]
    cells: pd.DataFrame
    """The keys, `column`, `old`, `new`, and for numbers `difference` and `relative`."""
    compared: int
    """How many rows are in both."""
    rows_added: int
    rows_removed: int
    columns_added: list[str]
    columns_removed: list[str]

    def __bool__(self) -> bool:
        reshaped = self.rows_added or self.rows_removed or self.columns_added
        return bool(len(self.cells) or reshaped or self.columns_removed)


def compare_tables(old: pd.DataFrame, new: pd.DataFrame, tolerance: float = 0) -> TableChange:
    """Numbers whose relative difference is within `tolerance` count as equal."""
    shared = [str(name) for name in old if name in new]
    keys = _keys(old[shared], new[shared])
    before, after = _rows(old, new, keys)
    both = before.intersection(after, sort=False)
    was, now = old.iloc[before.get_indexer(both)], new.iloc[after.get_indexer(both)]
    place = was[keys].reset_index(drop=True)
    if both.get_level_values(-1).to_numpy().any():
        place[_REPEAT] = both.get_level_values(-1) + 1
    found = [
        _moved(was[name], now[name], tolerance).assign(column=name)
        for name in shared
        if name not in keys
    ]
    cells = pd.concat([each for each in found if len(each)] or [pd.DataFrame()])
    cells = cells.reindex(columns=["column", "old", "new", "difference", "relative"])
    return TableChange(
        keys=list(place.columns),
        cells=pd.concat(
            [place.iloc[cells.index].reset_index(drop=True), cells.reset_index(drop=True)], axis=1
        ),
        compared=len(both),
        rows_added=len(new) - len(both),
        rows_removed=len(old) - len(both),
        columns_added=[str(name) for name in new if name not in old],
        columns_removed=[str(name) for name in old if name not in new],
    )


def _keys(old: pd.DataFrame, new: pd.DataFrame) -> list[str]:
    """The schedule and age, and as many of the leading columns as it takes to tell rows apart."""
    keys = [str(name) for name in old if name in (*KEYS, "age")]
    for name in map(str, old.columns.difference(keys, sort=False)):
        if not any(
            table.duplicated(keys).any() if keys else len(table) > 1 for table in (old, new)
        ):
            break
        if is_float_dtype(old[name]) and not _nested(old[name], new[name]):
            break  # this holds results, so rows that are still alike go by their order
        keys.append(name)
    return [str(name) for name in old if name in keys]


def _nested(old: "pd.Series[float]", new: "pd.Series[float]") -> bool:
    return bool(old.isin(new).all() or new.isin(old).all())


def _rows(
    old: pd.DataFrame, new: pd.DataFrame, keys: list[str]
) -> tuple[pd.MultiIndex, pd.MultiIndex]:
    """For each row of each table: a number for its keys, and how many rows had those before it."""
    both = pd.concat([old[keys], new[keys]], ignore_index=True)
    groups = both.groupby(keys, dropna=False, sort=False).ngroup() if keys else both.index * 0
    sides = (pd.Series(side) for side in np.split(np.asarray(groups), [len(old)]))
    before, after = (pd.MultiIndex.from_arrays([s, s.groupby(s).cumcount()]) for s in sides)
    return before, after


def _moved(old: "pd.Series[float]", new: "pd.Series[float]", tolerance: float) -> pd.DataFrame:
    pair = pd.DataFrame({"old": old.reset_index(drop=True), "new": new.reset_index(drop=True)})
    if not all(is_numeric_dtype(side) and not is_bool_dtype(side) for side in (old, new)):
        text = pair.astype("str").fillna("")
        return pair[text["old"] != text["new"]].astype(object)
    was, now = pair.astype(float).to_numpy().T
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        pair = pair.assign(difference=now - was, relative=(now - was) / np.abs(was))
        same = np.isclose(now, was, rtol=tolerance, atol=0, equal_nan=True)
    return pair.iloc[np.flatnonzero(~same)]
