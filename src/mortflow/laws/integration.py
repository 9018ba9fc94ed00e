"""From a law's formula to its cumulative hazard and death rate over age intervals of any width."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mortflow.arrays import Array, Indices, Mask
from mortflow.errors import MortflowError
from mortflow.laws.dual import linear, value_of
from mortflow.laws.law import Law

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
# Infant mortality falls too fast for four nodes to cover the first year.
_INFANT_CUTS = (1 / 256, 1 / 64, 1 / 16, 1 / 4, 1 / 2)
_ALMOST_ONE = 1 - 1e-15


class Intervals:
    """A law over fixed age intervals, each cut into pieces of at most a year.

    Methods take the parameters as a sequence of (fits, 1) arrays and return (fits, intervals).
    """

    def __init__(self, law: Law, age: Array, width: Array, age_origin: float) -> None:
        if law.gives == "qx" and (np.any(width % 1) or np.any((age - age_origin) % 1)):
            raise MortflowError(f'the law "{law.name}" is defined at whole ages only.')
        self.law, self.width, self.z = law, width, age - age_origin
        self._counts, starts, ends = _pieces(age, width, infant=law.gives == "hazard")
        self._firsts = self._counts.cumsum() - self._counts
        self._whole = len(starts) == len(age)
        self._starts, self._lengths = starts - age_origin, ends - starts
        self._nodes = (self._starts + self._lengths * (_NODES[:, None] + 1) / 2).ravel()
        self._weights = self._lengths * _WEIGHTS[:, None] / 2

    @property
    def points(self) -> int:
        """About how many values of the formula one fit needs."""
        quadrature = self.law.gives == "hazard" and not self.law.integral
        return len(self._nodes) if quadrature else 2 * len(self.z)

    def cumulative_hazard(self, parameters: Sequence[Any]) -> Any:
        if self.law.integral:
            return self._between(self.z, self.width, parameters)
        return self._total(self._by_piece(parameters))

    def death_rate(self, parameters: Sequence[Any]) -> Any:
        """Deaths over person-years.

        Within a piece the hazard counts as constant, or for a law of q the deaths as level.
        """
        if self._whole and self.law.gives == "qx":
            dying = self.law.function(self._starts, *parameters)
            if np.any(dying > 1):
                dying = np.minimum(dying, 1)
            return dying / (1 - dying / 2)
        hazard = self._by_piece(parameters)
        if self._whole:
            return hazard / self._lengths
        dying = -np.expm1(-hazard)
        lived = 1 - dying / 2 if self.law.gives == "qx" else (dying + 1e-300) / (hazard + 1e-300)
        alive = np.exp(-linear(self._sum_before, hazard))
        return self._total(alive * dying) / self._total(alive * lived * self._lengths)

    def _by_piece(self, parameters: Sequence[Any]) -> Any:
        if self.law.gives == "qx":
            dying = self.law.function(self._starts, *parameters)
            return -np.log1p(-np.minimum(dying, _ALMOST_ONE))
        if self.law.integral:
            return self._between(self._starts, self._lengths, parameters)
        hazard = self.law.function(self._nodes, *parameters)
        if np.shape(value_of(hazard))[-1:] != self._nodes.shape:
            hazard = hazard + np.zeros_like(self._nodes)
        return linear(self._quadrature, hazard)

    def _between(self, z: Array, width: Array, parameters: Sequence[Any]) -> Any:
        assert self.law.integral
        if np.array_equal((z + width)[:-1], z[1:]):
            return np.diff(self.law.integral(np.append(z, z[-1] + width[-1]), *parameters))
        return self.law.integral(z + width, *parameters) - self.law.integral(z, *parameters)

    def _quadrature(self, values: Array) -> Any:
        return np.einsum("fnp,np->fp", values.reshape(-1, *self._weights.shape), self._weights)

    def _total(self, pieces: Any) -> Any:
        if self._whole:
            return pieces
        return linear(lambda array: np.add.reduceat(array, self._firsts, axis=-1), pieces)

    def _sum_before(self, pieces: Array) -> Array:
        """For each piece, the sum over the earlier pieces of its own interval."""
        grid, inside = self._earlier_pieces
        before = np.zeros(pieces.shape)
        before[:, grid[inside] + 1] = pieces[:, grid].cumsum(axis=2)[:, inside]
        return before

    @cached_property
    def _earlier_pieces(self) -> tuple[Indices, Mask]:
        """A row for each interval that is cut: its pieces but the last, padded to one length."""
        cut, steps = self._counts > 1, np.arange(self._counts.max() - 1)
        inside = steps < self._counts[cut, None] - 1
        return self._firsts[cut, None] + steps * inside, inside


def _pieces(age: Array, width: Array, infant: bool) -> tuple[Indices, Array, Array]:
    """How many pieces each interval has, and where every piece starts and ends."""
    cut = ((width > 1) | (infant & (age < _INFANT_CUTS[-1]))).nonzero()[0]
    edges = [_cuts(age[at], width[at], infant) for at in cut]
    counts = np.ones(len(age), dtype=np.intp)
    counts[cut] = [len(own) - 1 for own in edges]
    starts, ends = age.repeat(counts).astype(float), (age + width).repeat(counts).astype(float)
    for end, own in zip(counts.cumsum()[cut], edges, strict=True):
        pieces = slice(end - len(own) + 1, end)
        starts[pieces], ends[pieces] = own[:-1], own[1:]
    return counts, starts, ends


def _cuts(age: float, width: float, infant: bool) -> Array:
    inner = np.arange(np.floor(age) + 1, age + width - 1e-9) if width > 1 else np.empty(0)
    early = [cut for cut in _INFANT_CUTS if infant and age < cut < age + width]
    return np.array([age, *early, *inner, age + width])


def cumulative_hazard(
    law: Law, parameters: ArrayLike, age: ArrayLike, width: ArrayLike = 1, age_origin: float = 0
) -> Array:
    """H over each closed interval. Parameters (..., k), in the law's order, give (..., ages)."""
    return _over_intervals("cumulative_hazard", law, parameters, age, width, age_origin)


def qx(
    law: Law, parameters: ArrayLike, age: ArrayLike, width: ArrayLike = 1, age_origin: float = 0
) -> Array:
    """The probability of dying in each interval; shapes as for `cumulative_hazard`."""
    with np.errstate(all="ignore"):
        return -np.expm1(-cumulative_hazard(law, parameters, age, width, age_origin))


def mx(
    law: Law, parameters: ArrayLike, age: ArrayLike, width: ArrayLike = 1, age_origin: float = 0
) -> Array:
    """The central death rate of each interval; shapes as for `cumulative_hazard`."""
    return _over_intervals("death_rate", law, parameters, age, width, age_origin)


def hazard(law: Law, parameters: ArrayLike, age: ArrayLike, age_origin: float = 0) -> Array:
    """The hazard at exact ages. For a law of yearly q it is the mean over each age's year."""
    ages = np.atleast_1d(np.asarray(age, dtype=float))
    if law.gives == "qx":
        return cumulative_hazard(law, parameters, np.floor(ages), 1, age_origin)
    shape, columns = _columns(parameters)
    with np.errstate(all="ignore"):
        values: Array = law.function(ages - age_origin, *columns) + np.zeros_like(ages)
    return values.reshape(*shape, len(ages))


def _over_intervals(
    method: str, law: Law, parameters: ArrayLike, age: ArrayLike, width: ArrayLike, origin: float
) -> Array:
    ages = np.atleast_1d(np.asarray(age, dtype=float))
    widths = np.full(ages.shape, width, dtype=float)
    if not np.isfinite(widths).all():
        raise MortflowError("a law cannot be integrated over an open age group.")
    shape, columns = _columns(parameters)
    with np.errstate(all="ignore"):
        values: Array = getattr(Intervals(law, ages, widths, origin), method)(columns)
    return values.reshape(*shape, len(ages))


def _columns(parameters: ArrayLike) -> tuple[tuple[int, ...], list[Array]]:
    values = np.asarray(parameters, dtype=float)
    return values.shape[:-1], list(values.reshape(-1, values.shape[-1]).T[:, :, None])
