"""Summaries of columns that arrive block by block, in memory that does not grow with the rows.

NaN and infinite values are not counted.
"""

from collections.abc import Sequence

import numpy as np

from mortflow.arrays import Array

_EXACT_UP_TO = 2000
_KEPT = 1000


class Moments:
    """Count, mean, standard deviation and extremes, by the pairwise update of Chan and others."""

    def __init__(self, columns: int) -> None:
        self.count = np.zeros(columns, dtype=int)
        self.lowest, self.highest = np.full(columns, np.nan), np.full(columns, np.nan)
        self._mean, self._squares = np.zeros(columns), np.zeros(columns)

    def add(self, rows: Array) -> None:
        known = np.isfinite(rows)
        count = known.sum(axis=0)
        total = self.count + count
        share = count / np.maximum(total, 1)
        with np.errstate(over="ignore", invalid="ignore"):
            mean = np.where(known, rows, 0).sum(axis=0) / np.maximum(count, 1)
            shift = mean - self._mean
            self._squares += (np.where(known, rows - mean, 0) ** 2).sum(axis=0)
            self._squares += shift * share * self.count * shift
            self._mean += shift * share
        self.count = total
        rows = np.where(known, rows, np.nan)
        self.lowest = np.fmin(self.lowest, np.fmin.reduce(rows, axis=0))
        self.highest = np.fmax(self.highest, np.fmax.reduce(rows, axis=0))

    @property
    def mean(self) -> Array:
        return np.where(self.count > 0, self._mean, np.nan)

    @property
    def sd(self) -> Array:
        variance = self._squares / np.maximum(self.count - 1, 1)
        return np.where(self.count > 1, np.sqrt(variance), np.nan)

    @property
    def std_error(self) -> Array:
        """Of the mean."""
        error: Array = self.sd / np.sqrt(np.maximum(self.count, 1))
        return error


class Percentiles:
    """Hazen's percentiles, in which the i-th of n values stands at (i - 1/2) / n.

    They are exact up to 2,000 rows. Beyond that, earlier rows are replaced by 1,000 of their own
    percentiles, which moves a result by much less than its Monte Carlo error.
    """

    def __init__(self, columns: int) -> None:
        self._older = np.full((columns, _KEPT), np.nan)
        self._weight = np.zeros(columns)
        self._recent: list[Array] = []

    def add(self, rows: Array) -> None:
        if sum(map(len, self._recent)) + len(rows) > _EXACT_UP_TO and self._recent:
            self._older = self.at((np.arange(_KEPT) + 0.5) / _KEPT).T
            self._weight += sum(np.isfinite(block).sum(axis=0) for block in self._recent) / _KEPT
            self._recent = []
        self._recent.append(rows)

    def at(self, shares: Sequence[float] | Array) -> Array:
        """(shares, columns)"""
        found = np.full((len(shares), len(self._older)), np.nan)
        for column, (older, weight) in enumerate(zip(self._older, self._weight, strict=True)):
            values = np.concatenate([older, *(block[:, column] for block in self._recent)])
            known = np.flatnonzero(np.isfinite(values))
            if len(known):
                order = known[np.argsort(values[known])]
                weights = np.where(order < _KEPT, weight, 1.0)
                ranks = (np.cumsum(weights) - weights / 2) / weights.sum()
                found[:, column] = np.interp(shares, ranks, values[order])
        return found
