"""Profile likelihoods: the best loss with one parameter held, and the intervals that they give."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from mortflow.arrays import Array, Indices
from mortflow.fitting.fits import Fits
from mortflow.fitting.problem import Problem
from mortflow.fitting.scoring_step import localise
from mortflow.fitting.solver import solve
from mortflow.fitting.wald import dispersion, inverse
from mortflow.normal import normal_quantile

_ROUNDS = 40
_PRECISION = 1e-3
_GROWTH = 2.0
_FAR = 1000


class _Walks:
    """For each fit and side, a walk away from the estimate along one coordinate.

    `distance` is counted in the solver's steps at the estimate, and `height` is the root of the
    deviance, which grows in step with it when the likelihood is quadratic.
    """

    def __init__(
        self, fits: Fits, parameter: str, rows: Indices, side: Array, spread: Array
    ) -> None:
        self.problem, self.points = _with_coordinate(fits, parameter, rows)
        problem = self.problem
        self.index = list(problem.domains).index(parameter)
        self.rows, self.side, self.spread = rows, side, spread[rows]
        self.estimate = self.points[:, self.index].copy()
        self.by_factors = bool(problem.proportional[self.index] & ~problem.closed[self.index])
        self.unit = problem.scale(self.points)[:, self.index]
        fitted, self.least = problem.evaluate(self.points, rows)
        local, _, _ = localise(problem, self.points, rows, fitted)
        column = inverse(local.information)[:, self.index]
        self.error = np.sqrt(column[:, self.index] * self.spread)
        self.drift = side[:, None] * column / column[:, self.index, None]
        self.slope = problem.scale(self.points) * self.drift / (side * self.unit)[:, None]
        self.reached = np.zeros(len(rows))

    def value(self, which: Indices, distance: Array) -> Array:
        signed, estimate = self.side[which] * distance, self.estimate[which]
        moved = (
            estimate * np.exp(signed) if self.by_factors else estimate + signed * self.unit[which]
        )
        inside: Array = np.clip(
            moved, self.problem.lower[self.index], self.problem.upper[self.index]
        )
        return inside

    def visit(self, which: Indices, distance: Array, keep_below: float) -> Array:
        """The height at `distance`, or inf if no possible point was found there.

        Walks that stay under `keep_below` go on from there.
        """
        problem, rows, here = self.problem, self.rows[which], self.points[which]
        value = self.value(which, distance)
        stride = (distance - self.reached[which])[:, None]
        change = (value - here[:, self.index])[:, None]
        by_factors, step = problem.proportional & (here > 0), self.drift[which] * stride
        # A ridge may be straight in the logarithms, or in the values themselves.
        guesses = [np.where(by_factors, here * np.exp(step), here + step)]
        guesses += [here + self.slope[which] * change, here]
        starts = np.clip(np.stack(guesses), problem.lower, problem.upper)
        starts[:, :, self.index] = value
        losses = problem.evaluate(np.concatenate(starts), np.tile(rows, len(starts)))[1]
        start = starts[losses.reshape(len(starts), -1).argmin(axis=0), np.arange(len(rows))]
        points, height = self._descend(which, start)
        # A guess can land on another, lower ridge, so a crossing is checked from where we stood.
        again = np.flatnonzero(
            (height > keep_below + _PRECISION) & (start != starts[-1]).any(axis=1)
        )
        if len(again):
            other, lower = self._descend(which[again], starts[-1, again])
            better = lower < height[again]
            points[again[better]], height[again[better]] = other[better], lower[better]

        kept = height < keep_below
        moved = np.where(by_factors, np.log(points / here), points - here)
        for trend, rate in (
            (self.drift, moved / stride),
            (self.slope, (points - here) / change),
        ):
            trend[which[kept]] = np.where(np.isfinite(rate), rate, 0)[kept]
        self.points[which[kept]], self.reached[which[kept]] = points[kept], distance[kept]
        return height

    def _descend(self, which: Indices, start: Array) -> tuple[Array, Array]:
        fixed = np.broadcast_to(np.arange(start.shape[1]) == self.index, start.shape)
        rows = self.rows[which]
        paths = solve(self.problem, start, rows, fixed=fixed, tolerance=1e-5, iterations=60)
        fall = np.maximum(paths.loss - self.least[which], 0)
        return paths.points, np.sqrt(2 * fall / self.spread[which])


def _is_coordinate(fits: Fits, parameter: str, rows: Indices) -> bool:
    """Whether the solver moves the parameter itself, and not another quantity of the same name."""
    problem = fits.problem
    if parameter not in problem.domains:
        return False
    # Near the estimates too, since the two may agree at one point, such as 0.
    points = np.concatenate([fits.points[rows], fits.points[rows] * 1.01 + 0.01])
    values = problem.parameters(list(points.T))[list(fits.law.parameters).index(parameter)]
    own = points[:, list(problem.domains).index(parameter)]
    return bool(np.allclose(values, own, rtol=1e-12, atol=0, equal_nan=True))


def _with_coordinate(fits: Fits, parameter: str, rows: Indices) -> tuple[Problem, Array]:
    """The problem in coordinates of which `parameter` is one, and the estimates in them."""
    problem = fits.problem
    if _is_coordinate(fits, parameter, rows):
        return problem, fits.points[rows]
    plain = replace(fits.law, reparametrisation=None)
    return Problem(plain, problem.objective, problem.observed, fits.age_origin), fits.estimates[
        rows
    ]


def profile_intervals(
    fits: Fits,
    level: float = 0.95,
    only: Collection[str] | None = None,
    inflation: Array | float = 1.0,
) -> tuple[Array, Array]:
    """Lower and upper limits, each (schedules, parameters); NaN for unidentified or failed fits.

    Where the profile levels off under the threshold, the limit is the end of the parameter's
    domain. Where the search loses a ridge, it is NaN.
    So it is for shares that must sum to 1, of which none can be held while the others roam.
    `only` names the parameters to profile; the others get NaN.
    `inflation` multiplies each schedule's variances; where it is NaN, so are the limits.
    """
    limits = np.full((2, len(fits.loss), len(fits.law.parameters)), np.nan)
    spread = dispersion(fits) * inflation
    usable = np.flatnonzero(fits.determined & (spread > 0))
    rows, side = np.tile(usable, 2), np.repeat([-1.0, 1.0], len(usable))
    threshold = normal_quantile(level)
    constrained = fits.law.size < len(fits.law.parameters)
    for place, (name, domain) in enumerate(fits.law.parameters.items() if len(usable) else ()):
        if only is not None and name not in only:
            continue
        with np.errstate(all="ignore"):
            if constrained and not _is_coordinate(fits, name, usable):
                continue
            found = _crossings(_Walks(fits, name, rows, side, spread), threshold)
        found = np.maximum(found, 0) if domain.proportional else found
        limits[:, usable, place] = found.reshape(2, -1)
    return limits[0], limits[1]


def _crossings(walks: _Walks, threshold: float) -> Array:
    """The value at which each walk reaches `threshold`, by secants inside a closing bracket."""
    count, problem = len(walks.rows), walks.problem
    edge = np.where(walks.side < 0, problem.lower[walks.index], problem.upper[walks.index])
    first = np.nan_to_num(threshold * walks.error, nan=1.0)
    first = np.minimum(first, 1.0) if walks.by_factors else first
    result, distance, active = np.full(count, np.nan), first.copy(), np.arange(count)
    low, high, outer = np.zeros(count), np.full(count, np.inf), np.full(count, np.inf)
    for _ in range(_ROUNDS):
        tried, stride = distance[active], distance[active] - walks.reached[active]
        height, value = walks.visit(active, tried, threshold), walks.value(active, tried)
        under, lost = height < threshold, ~np.isfinite(height)
        # The rise that the last stride suggests for a thousand times the distance.
        rise = height - low[active]
        ahead = rise / -np.log1p(-stride / tried) * np.log(_FAR)
        flat = (tried > 3 * first[active]) & (height + ahead < threshold) & np.isinf(outer[active])
        endless = under & (flat | (value == edge[active]))
        found = np.abs(height - threshold) < _PRECISION
        result[active] = np.select([found, endless], [value, walks.side[active] * np.inf], np.nan)

        over = ~under & ~lost
        low[active[under]] = height[under]
        outer[active[over]], high[active[over]] = tried[over], height[over]
        inner = walks.reached[active]
        rest = (threshold - height) * stride / np.maximum(rise, 1e-9)
        onward = np.where(under, np.minimum(inner + rest, _GROWTH * inner), _GROWTH * inner)
        # After a long stride the search can lose the ridge. If the trend disagrees, look again.
        doubted = under & (inner + rest / 2 > outer[active]) & (outer[active] < _GROWTH * inner)
        onward = np.where(doubted, np.minimum(outer[active], onward), onward)
        outer[active[doubted]] = np.inf
        share = (threshold - low[active]) / (high[active] - low[active])
        least = np.where(low[active] < threshold - 0.1, 0.2, 0.01)
        between = inner + np.clip(share, least, 0.99) * (outer[active] - inner)
        distance[active] = np.select(
            [lost, np.isfinite(outer[active])], [inner + stride / 3, between], onward
        )
        active = active[~found & ~endless]
        if not len(active):
            break
    return result


def profile_curve(
    fits: Fits, schedule: int, parameter: str, limits: tuple[float, float], steps: int = 20
) -> tuple[Array, Array]:
    """Values of `parameter` around and a little beyond `limits`, and the fall in log-likelihood."""
    both = np.arange(2)
    with np.errstate(all="ignore"):
        sides = np.array([-1.0, 1.0])
        walks = _Walks(fits, parameter, np.full(2, schedule), sides, dispersion(fits))
        ends = np.array(limits)
        reach = np.abs(
            np.log(ends / walks.estimate)
            if walks.by_factors
            else (ends - walks.estimate) / walks.unit
        )
        known = np.isfinite(reach)
        fallback = 2 * reach[known].max() if known.any() and reach[known].max() > 0 else 1.0
        reach = 1.3 * np.where(known, reach, fallback)
        values, falls = [walks.estimate[:1]], [np.zeros(1)]
        for step in range(1, steps + 1):
            falls.append(walks.visit(both, reach * step / steps, np.inf) ** 2 / 2)
            values.append(walks.value(both, reach * step / steps))
    value, first = np.unique(np.concatenate(values), return_index=True)
    return value, np.concatenate(falls)[first]
