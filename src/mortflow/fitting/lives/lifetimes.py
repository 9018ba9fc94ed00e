"""The lives of one schedule, in the form in which the solver fits them."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np
import pandas as pd

from mortflow.arrays import Array, Indices, Mask
from mortflow.fitting.lives.condensing import (
    Points,
    Windows,
    condensed_points,
    condensed_windows,
    rough_windows,
)
from mortflow.fitting.observed import Observed

_SHORTEST = 1e-3
_FEW_YEARS = 8
_COMPLETING_ROUNDS = 20


@dataclass(frozen=True, kw_only=True)
class Lifetimes(Observed):
    """Times are years since the whole age `base`.

    As an `Observed` it is one schedule of rough counts, from which a law finds its starts.
    """

    base: float
    first: float
    """The time of the first entry."""
    last: float
    """The time of the last exit."""
    dying: Points
    ends: Points
    """The exits, and with negative weights the entries."""
    windows: Windows
    """From the entry to the `latest_exit`, for the lives that have one."""
    log_lengths: float
    """What condensing took from the sum of ln(length), the one part that is not smooth."""
    open_deaths: Points
    bounded_deaths: Windows
    """Roughly, from each death to its `latest_exit`. `open_deaths` are those without one."""
    covariates: pd.DataFrame
    """A row for each pattern, and a column for each coefficient."""

    @classmethod
    def of(cls, records: pd.DataFrame, design: pd.DataFrame | None = None) -> Self:
        """From checked records, and the values of their covariates."""
        base, died = float(np.floor(records["entry"].min())), records["died"].to_numpy()
        entry, leaves = (records[name].to_numpy() - base for name in ("entry", "exit"))
        weight = records["weight"].to_numpy() if "weight" in records else np.ones(len(died))
        pattern, covariates = _patterns(design, len(died))
        latest = np.full(len(died), np.nan)
        if "latest_exit" in records:
            latest = records["latest_exit"].to_numpy() - base
        bounded = ~np.isnan(latest)

        exits = condensed_points(Points(leaves, weight, 3 * pattern + died + bounded))
        by_pattern = Points(exits.time, exits.weight, exits.pattern // 3)
        survivors, open_deaths, other_deaths = (
            _some(by_pattern, exits.pattern % 3 == outcome) for outcome in range(3)
        )
        dying = _joined(open_deaths, other_deaths)
        entries = condensed_points(Points(entry, weight, pattern))
        ends = _joined(dying, survivors, Points(entries.time, -entries.weight, entries.pattern))
        rows = slice(None) if bounded.all() else np.flatnonzero(bounded)
        alike = (weight[rows], pattern[rows])
        whole = Windows(entry[rows], *alike, latest[rows] - entry[rows])
        rest = Windows(leaves[rows], *alike, np.maximum(latest[rows] - leaves[rows], _SHORTEST))
        windows = condensed_windows(whole)
        age, width, deaths, exposure = _rough_counts(dying, ends, windows)
        return cls(
            age + base,
            width,
            deaths=deaths[None],
            exposure=exposure[None],
            base=base,
            first=float(entry.min()),
            last=float(leaves.max()),
            dying=dying,
            ends=ends,
            windows=windows,
            log_lengths=_log_lengths(whole) - _log_lengths(windows),
            open_deaths=open_deaths,
            bounded_deaths=rough_windows(rest),
            covariates=covariates,
        )

    @property
    def total_deaths(self) -> float:
        return float(self.dying.weight.sum())

    @property
    def person_years(self) -> float:
        return float(self.ends.weight @ self.ends.time)

    @property
    def rough_counts(self) -> Observed:
        return Observed(self.age, self.width, self.deaths, exposure=self.exposure)

    def cells(self) -> tuple[Array, Array]:
        """The value and weight of each of `LogLikelihood.terms`. Only the last has the value 1."""
        weight = np.concatenate([self.open_deaths.weight, self.bounded_deaths.weight, [1.0]])
        return (np.arange(len(weight)) == len(weight) - 1)[None].astype(float), weight[None]


def _patterns(design: pd.DataFrame | None, lives: int) -> tuple[Indices, pd.DataFrame]:
    if design is None or design.columns.empty:
        return np.zeros(lives, dtype=np.intp), pd.DataFrame(index=[0])
    pattern = np.asarray(design.groupby(list(design), sort=False).ngroup(), dtype=np.intp)
    return pattern, design.drop_duplicates(ignore_index=True)


def _some(points: Points, rows: Mask) -> Points:
    return Points(points.time[rows], points.weight[rows], points.pattern[rows])


def _joined(*sets: Points) -> Points:
    return Points(*(np.concatenate([getattr(s, f.name) for s in sets]) for f in fields(Points)))


def _log_lengths(windows: Windows) -> float:
    return float(windows.weight @ np.log(windows.length))


def _rough_counts(dying: Points, ends: Points, windows: Windows) -> tuple[Array, ...]:
    """Age, width, deaths and exposure, with the exposure of the lives that truncation hides.

    Each life in a window stands beside S / (1 - S) others who outlived it (Turnbull 1976).
    """
    step = 1.0 if ends.time.max() > _FEW_YEARS else 0.25
    count = max(int(np.ceil(ends.time.max() / step)), 1)
    edges: Array = step * np.arange(count + 1.0)

    def lived(until: Array, weight: Array) -> Array:
        place = np.minimum(until / step, count).astype(np.intp)
        beyond = np.bincount(place, weight, count + 1)[::-1].cumsum()[::-1][1:]
        part = np.bincount(place, weight * (until - edges[place]), count + 1)[:-1]
        return np.asarray(step * beyond + part)

    place = np.clip(np.ceil(dying.time / step).astype(np.intp) - 1, 0, count - 1)
    deaths = np.bincount(place, dying.weight, count).astype(float)
    exposure = seen = np.maximum(lived(ends.time, ends.weight), 0).round(9)
    closes = windows.time + windows.length
    for _ in range(_COMPLETING_ROUNDS if len(closes) else 0):
        total = np.append(0, step * np.cumsum((deaths + 0.01) / (exposure + 0.01)))
        hazard = np.interp(closes, edges, total) - np.interp(windows.time, edges, total)
        hidden = windows.weight * (closes < edges[-1]) / np.expm1(np.clip(hazard, 1e-3, 50))
        exposure = seen + np.maximum(lived(closes, hidden) - lived(windows.time, hidden), 0)
    # Starts add half a death to each age, which would swamp one that has next to no exposure.
    telling = exposure * deaths.sum() >= exposure.sum() * min(0.5, deaths.sum() / count)
    return edges[:-1], np.full(count, step), deaths, exposure * (telling | (deaths >= 0.5))
