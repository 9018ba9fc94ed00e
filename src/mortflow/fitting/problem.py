"""One law, one objective and a batch of schedules, as the solver sees them."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from mortflow.arrays import Array, Indices, Mask, within
from mortflow.errors import MortflowError
from mortflow.fitting.lives.lifetimes import Lifetimes
from mortflow.fitting.lives.likelihood import LogLikelihood
from mortflow.fitting.objectives import Objective
from mortflow.fitting.observed import Observed
from mortflow.laws.dual import Dual
from mortflow.laws.integration import Intervals
from mortflow.laws.law import Law, Values

# Values of the formula per call: enough to hide Python's overhead, few enough to stay in cache.
_CHUNK = 24_000
_DIFFERENCE = 1e-6


class Problem:
    """Points are (fits, coordinates): the law's parameters, or their reparametrisation.

    `rows` says which schedule each point belongs to.
    """

    def __init__(
        self, law: Law, objective: Objective, observed: Observed, age_origin: float
    ) -> None:
        closed = np.isfinite(observed.width)
        if not closed.any():
            raise MortflowError("there is no closed age group to fit.")
        self.law, self.objective, self.observed = law, objective, observed.at(closed)
        self.value, self.weight = objective.prepare(self.observed)
        self.intervals = (
            LogLikelihood(law, observed, age_origin)
            if isinstance(observed, Lifetimes)
            else Intervals(law, self.observed.age, self.observed.width, age_origin)
        )
        z, width = self.intervals.z, self.intervals.width
        self.span = (float(z[0]), float(z[-1] + width[-1]))
        self.domains = (
            law.reparametrisation.coordinates if law.reparametrisation else law.parameters
        )
        self.lower, self.upper, self.proportional, self.closed = (
            np.array([getattr(domain, name) for domain in self.domains.values()])
            for name in ("lower", "upper", "proportional", "closed")
        )
        self.open_ended = self.proportional & ~self.closed
        self.limits = np.array([self.lower, self.upper])[:, None, :]
        self._fitted = getattr(self.intervals, objective.fits)
        self._has_gaps = not self.weight.all()
        self._exact_derivatives = True

    def parameters(self, coordinates: Sequence[Any]) -> list[Any]:
        """The law's parameters, one array each, from the coordinates, one array each."""
        if not self.law.reparametrisation:
            return list(coordinates)
        named = dict(zip(self.domains, coordinates, strict=True))
        values = self.law.reparametrisation.to_parameters(self.span, **named)
        return [values[name] for name in self.law.parameters]

    def points(self, values: Values) -> Array:
        """(schedules, candidates, coordinates) from parameters by name, moved inside the limits."""
        if self.law.reparametrisation:
            values = self.law.reparametrisation.from_parameters(self.span, **values)
        columns = [values[name] for name in self.domains]
        shape = np.broadcast(np.empty((len(self.value), 1)), *columns).shape
        points = np.empty((*shape, len(columns)))
        for index, column in enumerate(columns):
            points[..., index] = column
        return within(points, self.lower, self.upper)

    def scale(self, points: Array) -> Array:
        """The size of a unit step: its own value where a coordinate moves by factors."""
        return np.where(self.proportional & (points > 0), points, 1.0)

    def evaluate(self, points: Array, rows: Indices) -> tuple[Array, Array]:
        """Fitted values (fits, ages) and the loss (fits,), which is inf at an impossible point."""
        fitted = self._without_gaps(self._values(points), rows, 1.0)
        loss = self.objective.loss(fitted, self.value[rows], self.weight[rows]).sum(axis=1)
        return fitted, np.where(np.isfinite(loss), loss, np.inf)

    def linearise(self, points: Array, rows: Indices, fitted: Array) -> tuple[Array, Array, Array]:
        """The Jacobian per unit step (fits, coordinates, ages); score and information by cell."""
        jacobian = self._without_gaps(self._jacobian(points), rows, 0.0)
        return jacobian, *self.objective.slopes(fitted, self.value[rows], self.weight[rows])

    def _without_gaps(self, values: Array, rows: Indices, filler: float) -> Array:
        if not self._has_gaps:
            return values
        used = self.weight[rows] > 0
        return np.where(used if values.ndim == 2 else used[:, None], values, filler)

    def _chunks(self, count: int) -> Iterator[slice]:
        size = max(_CHUNK // self.intervals.points, 1)
        return (slice(first, first + size) for first in range(0, count, size))

    def _values(self, points: Array) -> Array:
        values = np.empty((len(points), self.value.shape[1]))
        columns = np.ascontiguousarray(points.T)[:, :, None]
        for chunk in self._chunks(len(points)):
            values[chunk] = self._fitted(self.parameters(list(columns[:, chunk])))
        return values

    def _jacobian(self, points: Array) -> Array:
        if self._exact_derivatives:
            try:
                return self._by_duals(points)
            except (TypeError, AttributeError):
                self._exact_derivatives = False
        return self._by_differences(points)

    def _by_duals(self, points: Array) -> Array:
        jacobian = np.zeros((*points.shape, self.value.shape[1]))
        columns, scales = (
            np.ascontiguousarray(array.T)[:, :, None] for array in (points, self.scale(points))
        )
        for chunk in self._chunks(len(points)):
            duals = [Dual(columns[i, chunk], {i: scales[i, chunk]}) for i in range(len(columns))]
            for index, slope in self._fitted(self.parameters(duals)).partials.items():
                jacobian[chunk, index] = slope
        return jacobian

    def _by_differences(self, points: Array) -> Array:
        scale = self.scale(points)
        jacobian = np.empty((*points.shape, self.value.shape[1]))
        for index in range(points.shape[1]):
            size = _DIFFERENCE * np.maximum(np.abs(points[:, index]), 1e-3 * scale[:, index])
            slope, lost = self._difference(points, index, size)
            if self.closed[index] and lost.any():
                # Close to 0, a change by a small factor drowns in rounding; change it by an amount.
                slope[lost] = self._difference(points[lost], index, size[lost] + 1e-9)[0]
            jacobian[:, index] = slope * scale[:, index, None]
        return jacobian

    def _difference(self, points: Array, index: int, size: Array) -> tuple[Array, Mask]:
        """The slope in one coordinate, and for which points the change was too small to see."""
        step = size[:, None] * (np.arange(points.shape[1]) == index)
        up, down = (np.clip(points + move, self.lower, self.upper) for move in (step, -step))
        high = self._values(up)
        change = high - self._values(down)
        lost = (np.abs(change) < 1e-11 * np.abs(high)).all(axis=1)
        return change / (up - down)[:, index, None], np.asarray(lost)
