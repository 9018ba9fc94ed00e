"""What was observed, as arrays: a batch of schedules on the same age intervals."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.tables.by_schedule import (
    at_next_age,
    firsts,
)
from mortflow.tables.rows import Rows
from mortflow.tables.schedules import Key

CLOSING_Q = 0.9999
"""A published q this near 1 only closes its table, and says nothing about mortality."""

_COLUMNS = ("deaths", "alive", "exposure", "qx", "mx")


@dataclass(frozen=True)
class Observed:
    """`age` and `width` are (ages,). The rest are (schedules, ages), or None if not known.

    A cell with NaN, or with nobody at risk, takes no part in a fit; nor does an open age group.
    """

    age: Array
    width: Array
    deaths: Array | None = None
    alive: Array | None = None
    exposure: Array | None = None
    qx: Array | None = None
    mx: Array | None = None

    def __post_init__(self) -> None:
        # NumPy adds up a row in another order if it is not contiguous, which changes last digits.
        for name, cells in self._known().items():
            object.__setattr__(self, name, np.ascontiguousarray(cells, dtype=float))

    def __len__(self) -> int:
        return len(next(iter(self._known().values())))

    def _known(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _COLUMNS if getattr(self, name) is not None}

    def take(self, schedules: Any) -> "Observed":
        """Some of the schedules, by an index array or a slice."""
        return replace(self, **{name: cells[schedules] for name, cells in self._known().items()})

    def at(self, ages: Any) -> "Observed":
        """Some of the ages, by a mask or a slice."""
        cells = {name: cells[:, ages] for name, cells in self._known().items()}
        return replace(self, age=self.age[ages], width=self.width[ages], **cells)

    def probabilities(self) -> Array:
        """q as given, or from the counts, or from m."""
        if self.qx is not None:
            return self.qx
        with np.errstate(all="ignore"):
            if self.deaths is not None and self.alive is not None:
                return self.deaths / self.alive
            hazard = self.width * self.rates()
            level = (self.width <= 1) & (hazard < 2)
            return np.where(level, hazard / (1 + hazard / 2), -np.expm1(-hazard))

    def rates(self) -> Array:
        """m as given, or from the counts, or from q."""
        if self.mx is not None:
            return self.mx
        with np.errstate(all="ignore"):
            if self.deaths is not None and self.exposure is not None:
                return self.deaths / self.exposure
            if self.qx is None and (self.deaths is None or self.alive is None):
                raise ValueError("there are neither counts nor rates")
            q = self.probabilities()
            return np.where(self.width <= 1, q / (1 - q / 2), -np.log1p(-q)) / self.width


def batches(table: pd.DataFrame | Rows, size: int = 256) -> Iterator[tuple[list[Key], Observed]]:
    """A checked counts table or life table as batches of schedules that have the same ages."""
    rows = Rows.of(table).in_order()
    if "lx" in rows and not {"qx", "mx", "alive", "exposure"} & set(rows):
        with np.errstate(all="ignore"):
            rows = rows.assign(qx=1 - at_next_age(rows["lx"], rows.schedule) / rows["lx"])
    layout = np.array([rows["age"], rows["width"]])
    columns = {name: rows.numbers(name) for name in _COLUMNS if name in rows}
    starts = firsts(rows.schedule).nonzero()[0].tolist()
    alike: dict[bytes, list[range]] = {}
    for start, end in pairwise([*starts, len(rows)]):
        alike.setdefault(layout[:, start:end].tobytes(), []).append(range(start, end))
    for members in alike.values():
        for first in range(0, len(members), size):
            cells = np.array(members[first : first + size])
            keys = {name: rows[name][cells[:, 0]].tolist() for name in rows.key_names}
            found = [dict(zip(keys, key, strict=True)) for key in zip(*keys.values(), strict=True)]
            age, width = layout[:, cells[0]]
            yield found, Observed(age, width, **{name: v[cells] for name, v in columns.items()})
