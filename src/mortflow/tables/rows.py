"""A table as plain arrays, for steps that are too many and too small for a data frame.

Each operation on a data frame costs as much as a hundred on short arrays. So readers, checks and
life tables take a frame apart once, and put one together at the end.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from mortflow.arrays import Array, Indices, Mask
from mortflow.tables.by_schedule import firsts
from mortflow.tables.schedules import KEYS, Key

TEXT = pd.StringDtype(na_value=np.nan)
"""What pandas calls "str"."""


class Rows:
    """Columns of one length, never changed in place. Rows are known by their position.

    Numbers are NumPy's arrays. Text stays in pandas' arrays, which are slow to convert.
    """

    def __init__(self, columns: dict[str, Any], ranks: Indices | None = None) -> None:
        self.columns = columns
        self._ranks = ranks  # numbers that sort as the keys do, if those are known already

    @classmethod
    def of(cls, table: "pd.DataFrame | Rows") -> "Rows":
        if isinstance(table, Rows):
            return table
        return cls({str(name): column.values for name, column in table.items()})

    @classmethod
    def of_records(cls, records: list[dict[str, Any]]) -> "Rows":
        return cls({name: np.array([row[name] for row in records]) for name in records[0]})

    def frame(self) -> pd.DataFrame:
        index = pd.RangeIndex(len(self))
        columns = {name: _own_copy(values, index) for name, values in self.columns.items()}
        return pd.DataFrame(columns, index, copy=False)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __contains__(self, name: object) -> bool:
        return name in self.columns

    def __getitem__(self, name: str) -> Any:
        return self.columns[name]

    def numbers(self, name: str) -> Array:
        """A column as floats; all NaN if the table lacks it."""
        if name not in self.columns:
            return np.full(len(self), np.nan)
        return np.asarray(self.columns[name], dtype=float)

    def row(self, at: Any) -> Key:
        return {name: values[at] for name, values in self.columns.items()}

    @property
    def key_names(self) -> list[str]:
        return [key for key in KEYS if key in self.columns]

    @cached_property
    def schedule(self) -> Indices:
        """For each row, the number of its schedule in the order of the keys."""
        if self._ranks is None:
            self._ranks = np.zeros(len(self), dtype=np.intp)
            for key in self.key_names:
                ranks, count = _ranked(self.columns[key])
                self._ranks = self._ranks * count + ranks
        return _ranked(self._ranks)[0]

    def take(self, which: Mask | Indices) -> "Rows":
        if which.dtype == bool and which.all():
            return self
        columns = {name: values[which] for name, values in self.columns.items()}
        return Rows(columns, None if self._ranks is None else self._ranks[which])

    def only(self, names: Iterable[str]) -> "Rows":
        """Those of the named columns that the table has, in that order."""
        return self._with({name: self.columns[name] for name in names if name in self.columns})

    def assign(self, **columns: Any) -> "Rows":
        """With these columns added or replaced. A single value holds for every row."""
        size = len(self)
        full = {name: _in_full(values, size) for name, values in columns.items()}
        return self._with(self.columns | full)

    def order(self) -> Indices | None:
        """The positions that sort the rows by schedule and age, or None if they are sorted."""
        schedule, age = self.schedule, self.numbers("age")
        rises = (schedule[1:] > schedule[:-1]) | (
            (schedule[1:] == schedule[:-1]) & (age[1:] >= age[:-1])
        )
        return None if rises.all() else np.lexsort((age, schedule))

    def in_order(self) -> "Rows":
        order = self.order()
        return self if order is None else self.take(order)

    def keys(self) -> "Rows":
        """The keys of each schedule of a sorted table."""
        return self.only(KEYS).take(firsts(self.schedule))

    def _with(self, columns: dict[str, Any]) -> "Rows":
        if any(columns.get(key) is not self.columns.get(key) for key in KEYS):
            return Rows(columns)
        rows = Rows(columns, self._ranks)
        if "schedule" in vars(self):
            rows.schedule = self.schedule
        return rows


def _own_copy(values: Any, index: pd.RangeIndex) -> Any:
    """In a form whose type pandas need not guess: it would take an array of objects for text."""
    if not isinstance(values, np.ndarray) or values.dtype.kind not in "OU":
        return values.copy()
    if values.dtype.kind == "U":
        return pd.array(pa.array(values.tolist(), pa.large_string()), dtype=TEXT)
    return pd.Series(values, index, object)


def _in_full(values: Any, size: int) -> Any:
    if isinstance(values, str):
        return pd.array(pa.repeat(pa.scalar(values, pa.large_string()), size), dtype=TEXT)
    return values if hasattr(values, "__len__") else np.full(size, values)


def _ranked(values: Any) -> tuple[Indices, int]:
    """Each value's place among the distinct ones, and their number."""
    if isinstance(values, np.ndarray):
        if (values[1:] >= values[:-1]).all():
            starts = firsts(values)
            return starts.cumsum() - 1, int(np.count_nonzero(starts))
        distinct, ranks = np.unique(values, return_inverse=True)
        return ranks, len(distinct)
    codes, distinct = values.factorize()
    return codes if len(distinct) < 2 else distinct.argsort().argsort()[codes], len(distinct)
