"""A few weighted ages that stand for many, in any sum of a smooth function of age.

The ages in each quarter of a year become the two points of their own Gauss rule, which keeps their
number, mean, variance and skew. The sum of any cubic is then unchanged, every weight is positive,
and no point lies outside the ages that it stands for. Two ages or fewer stay as they are.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mortflow.arrays import Array, Indices

PER_YEAR = 4
# A hazard may be infinite at birth or at the age origin, so panels shrink towards the first age.
_PER_HALVING, _HALVINGS = 3, 30
FIRST_YEAR_CUTS = 2.0 ** (-np.arange(1, _PER_HALVING * _HALVINGS + 1) / _PER_HALVING)
_PANELS = 1024
_NO_VARIANCE = 1e-24


@dataclass(frozen=True)
class Points:
    """Times are years since a whole age. Lives of one `pattern` have the same covariates."""

    time: Array
    weight: Array
    pattern: Indices


@dataclass(frozen=True)
class Windows(Points):
    """From `time`, for `length` years."""

    length: Array


class _Cells:
    """Weighted means over the rows of one pattern that share a number below `numbers`."""

    def __init__(self, points: Points, number: Indices, numbers: int) -> None:
        self.of, distinct = pd.factorize(points.pattern * numbers + number)
        self.pattern = np.asarray(distinct) // numbers
        self._weight = None if (points.weight == 1).all() else points.weight
        self.weight = np.bincount(self.of, self._weight, len(distinct)).astype(float)

    def mean(self, values: Array) -> Array:
        weighted = values if self._weight is None else self._weight * values
        means: Array = np.bincount(self.of, weighted, len(self.weight)) / self.weight
        return means

    def centred(self, values: Array) -> tuple[Array, Array]:
        """Each cell's mean, and each row's distance from it."""
        mean = self.mean(values)
        return mean, values - mean[self.of]

    def gauss_rule(self, distance: Array) -> tuple[Array, Array, Array]:
        """The points' distances from the mean and their weights, each (2, cells); the variance."""
        square = distance * distance
        variance = self.mean(square)
        spread = variance > _NO_VARIANCE
        variance = np.where(spread, variance, 1.0)
        lean = self.mean(square * distance) / (2 * variance)
        reach = np.sqrt(lean**2 + variance)
        lower = np.where(spread, (1 + lean / reach) / 2, 1.0)
        offsets = np.stack([lean - reach, lean + reach]) * spread
        return offsets, self.weight * np.stack([lower, 1 - lower]), variance


def _panel(time: Array) -> Indices:
    """A panel ends on its last moment, as a year of age ends on the birthday."""
    panel = np.ceil(time * PER_YEAR).astype(np.intp)
    early = np.flatnonzero((time < 1) & (time > 0))
    halvings = np.minimum(-np.log2(time[early]), _HALVINGS)
    panel[early] = _PANELS - 1 - (halvings * _PER_HALVING).astype(np.intp)
    return panel


def _kept(weight: Array, *columns: np.ndarray) -> list[np.ndarray]:
    return [np.broadcast_to(column, weight.shape)[weight > 0] for column in columns]


def condensed_points(points: Points) -> Points:
    cells = _Cells(points, _panel(points.time), _PANELS)
    mean, distance = cells.centred(points.time)
    offsets, weight, _ = cells.gauss_rule(distance)
    return Points(*_kept(weight, np.maximum(mean + offsets, 0), weight, cells.pattern))


def condensed_windows(windows: Windows) -> Windows:
    """The Gauss rule in length. Starts keep their mean, variance and covariance with the length."""
    ends = np.ceil((windows.time + windows.length) * PER_YEAR).astype(np.intp)
    cells = _Cells(windows, _panel(windows.time) * _PANELS + ends, _PANELS**2)
    (length, longer), (start, later) = map(cells.centred, (windows.length, windows.time))
    offsets, weight, variance = cells.gauss_rule(longer)
    covariance = cells.mean(longer * later)
    rest = cells.mean(later * later) - covariance**2 / variance
    apart = np.where(rest > 1e-12, np.sqrt(np.abs(rest)), 0.0)
    sides = np.stack([-apart, apart])[:, None]
    shares = np.where(apart > 0, 0.5, np.array([1.0, 0.0])[:, None, None])
    start = start + covariance / variance * offsets + sides
    start = np.maximum(start, windows.time.min(initial=np.inf))
    weight = weight * shares
    return Windows(*_kept(weight, start, weight, cells.pattern, length + offsets))


def rough_windows(windows: Windows) -> Windows:
    """Far fewer, for sums that need only be about right: by year, and by doublings of length."""
    doublings = np.frexp(np.clip(windows.length, 0.5, 16))[1]
    cells = _Cells(windows, doublings * _PANELS + np.ceil(windows.time).astype(np.intp), _PANELS**2)
    mean, distance = cells.centred(windows.time)
    offsets, weight, _ = cells.gauss_rule(distance)
    columns = (np.maximum(mean + offsets, 0), weight, cells.pattern, cells.mean(windows.length))
    return Windows(*_kept(weight, *columns))
