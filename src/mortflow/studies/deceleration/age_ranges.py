"""Both tests again with the first or the last age moved, which a real slowdown should survive."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mortflow.fitting.comparable import present
from mortflow.fitting.data_kinds import counts_kind
from mortflow.fitting.observed import Observed
from mortflow.tables.schedules import Key, keys_of

FEWEST_AGES = 4
"""One more than Beard's law has parameters."""

_LATER_STARTS = (0.08, 0.2, 0.4)
_END_SHIFT = 0.2
"""As shares of the span: for 80 to 104, starts at 82, 85 and 90, and ends at 99 and 109."""


@dataclass(frozen=True)
class AgeRanges:
    """The same for every schedule of a study. A range runs from one exact age to another."""

    own: tuple[float, float]
    others: list[tuple[float, float]]
    older: pd.DataFrame
    """The usable counts beyond the study's own ages, as far as any range goes."""

    @classmethod
    def of(cls, rows: pd.DataFrame, table: pd.DataFrame) -> "AgeRanges":
        """From the study's rows, and the whole table that they are part of."""
        used = present(rows)
        starts, ends = np.unique(used["age"]), np.unique(used["age"] + used["width"])
        first, end = starts[0], ends[-1]
        shift = round(_END_SHIFT * (end - first))
        older = table.loc[(table["age"] >= end) & (table["age"] + table["width"] <= end + shift)]
        older = present(older[rows.columns].dropna(subset=list(counts_kind(rows).columns)))
        wanted = first + np.round(np.array(_LATER_STARTS) * (end - first))
        later = starts[np.searchsorted(starts, wanted).clip(max=len(starts) - 1)]
        lasts = [*ends[ends <= end - shift][-1:], *np.unique(older["age"] + older["width"])[-1:]]
        ranges = {(start, end) for start in later} | {(first, last) for last in lasts}
        return cls((first, end), sorted(ranges - {(first, end)}), older)

    def variants(
        self, keys: list[Key], observed: Observed, fewest_deaths: float
    ) -> Iterator[tuple[tuple[float, float], np.ndarray, Observed]]:
        """Each other range, the schedules that it changes but leaves testable, their counts."""
        kind, longer = counts_kind(observed), self._extended(keys, observed)
        own = (kind.cells(observed)[1] > 0).sum(axis=1)
        for first, end in self.others:
            chosen = longer.at((longer.age >= first) & (longer.age + longer.width <= end))
            deaths, at_risk = kind.cells(chosen)
            ages, enough = (at_risk > 0).sum(axis=1), deaths.sum(axis=1) >= fewest_deaths
            changed = np.flatnonzero((ages != own) & (ages >= FEWEST_AGES) & enough)
            if len(changed):
                yield (first, end), changed, chosen.take(changed)

    def _extended(self, keys: list[Key], observed: Observed) -> Observed:
        kind = counts_kind(observed)
        groups = self.older[["age", "width"]].drop_duplicates().sort_values(["age", "width"])
        grid = pd.DataFrame(keys).merge(groups, how="cross")
        cells = grid.merge(self.older, how="left", on=[*keys_of(grid), "age", "width"])
        deaths, at_risk = (
            np.hstack([own, cells[name].fillna(0).to_numpy(float).reshape(len(keys), len(groups))])
            for own, name in zip(kind.cells(observed), kind.columns, strict=True)
        )
        age, width = (np.append(getattr(observed, name), groups[name]) for name in ("age", "width"))
        return kind.counts(age, width, deaths, at_risk)
