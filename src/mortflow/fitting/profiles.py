"""Profile likelihoods: the best loss with one parameter held, and the intervals that they give."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from mortflow.arrays import Array, Indices, within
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
    """For each parameter, side and fit, a walk away from the estimate along that coordinate.

    `distance` is counted in the solver's steps at the estimate, and `height` is the root of the
    deviance, which grows in step with it when the likelihood is quadratic.
    """

    def __init__(
        self, problem: Problem, estimates: Array, names: list[str], rows: Indices, spread: Array
    ) -> None:
        self.problem, self.names = problem, names
        held = [list(problem.domains).index(name) for name in names]
        grid = np.meshgrid(held, [-1.0, 1.0], rows, indexing="ij")
        self.shape = grid[0].shape
        index, self.side, self.rows = (each.ravel() for each in grid)
        self.held = index[:, None] == np.arange(estimates.shape[1])
        self.lower, self.upper = problem.lower[index], problem.upper[index]
        self.by_factors = problem.open_ended[index]
        self.points, self.spread = estimates[self.rows], spread[self.rows]
        scale = problem.scale(self.points)
        self.estimate, self.unit = self.points[self.held], scale[self.held]
        fitted, self.least = problem.evaluate(self.points, self.rows)
        local, _, _ = localise(problem, self.points, self.rows, fitted)
        column = inverse(local.information)[self.held]
        self.error = np.sqrt(column[self.held] * self.spread)
        self.drift = self.side[:, None] * column / column[self.held][:, None]
        self.slope = scale * self.drift / (self.side * self.unit)[:, None]
        self.reached = np.zeros(len(self.rows))

    def value(self, which: Indices, distance: Array) -> Array:
        signed, estimate = self.side[which] * distance, self.estimate[which]
        moved = np.where(
            self.by_factors[which], estimate * np.exp(signed), estimate + signed * self.unit[which]
        )
        return within(moved, self.lower[which], self.upper[which])

    def visit(self, which: Indices, distance: Array, keep_below: float) -> Array:
        """The height at `distance`, or inf if no possible point was found there.

        Walks that stay under `keep_below` go on from there.
        """
        problem, rows, here = self.problem, self.rows[which], self.points[which]
        value, held = self.value(which, distance), self.held[which]
        stride = (distance - self.reached[which])[:, None]
        change = (value - here[held])[:, None]
        by_factors, step = problem.proportional & (here > 0), self.drift[which] * stride
        # A ridge may be straight in the logarithms, or in the values themselves.
        guesses = [np.where(by_factors, here * np.exp(step), here + step)]
        guesses += [here + self.slope[which] * change, here]
        starts = within(np.array(guesses), problem.lower, problem.upper)
        starts[:, held] = value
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
        rows, fixed = self.rows[which], self.held[which]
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


def _walks(fits: Fits, names: list[str], rows: Indices, spread: Array) -> Iterator[_Walks]:
    """A batch for those of `names` that the solver moves itself, and one for the others."""
    problem = fits.problem
    if own := [name for name in names if _is_coordinate(fits, name, rows)]:
        yield _Walks(problem, fits.points, own, rows, spread)
    if others := [name for name in names if name not in own]:
        law = replace(fits.law, reparametrisation=None)
        plain = Problem(law, problem.objective, problem.observed, fits.age_origin)
        yield _Walks(plain, fits.estimates, others, rows, spread)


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
    parameters, spread = fits.law.parameters, dispersion(fits) * inflation
    limits = np.full((2, len(fits.loss), len(parameters)), np.nan)
    usable = np.flatnonzero(fits.determined & (spread > 0))
    names = [name for name in parameters if only is None or name in only] if len(usable) else []
    with np.errstate(all="ignore"):
        if fits.law.size < len(parameters):
            names = [name for name in names if _is_coordinate(fits, name, usable)]
        for walks in _walks(fits, names, usable, spread):
            crossings = _crossings(walks, normal_quantile(level)).reshape(walks.shape)
            for name, found in zip(walks.names, crossings, strict=True):
                least = 0 if parameters[name].proportional else -np.inf
                limits[:, usable, list(parameters).index(name)] = np.maximum(found, least)
    return limits[0], limits[1]


def _crossings(walks: _Walks, threshold: float) -> Array:
    """The value at which each walk reaches `threshold`, by secants inside a closing bracket."""
    count, edge = len(walks.rows), np.where(walks.side < 0, walks.lower, walks.upper)
    first = np.nan_to_num(threshold * walks.error, nan=1.0)
    first = np.where(walks.by_factors, np.minimum(first, 1.0), first)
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


def profile_curves(
    fits: Fits, schedule: int, limits: tuple[Array, Array], steps: int = 20
) -> dict[str, tuple[Array, Array]]:
    """For each parameter, values to a little beyond its `limits`, and the fall in log-likelihood.

    `limits` are as `profile_intervals` gives them.
    """
    names, curves = list(fits.law.parameters), {}
    ends = dict(zip(names, np.array(limits)[:, schedule].T, strict=True))
    with np.errstate(all="ignore"):
        for walks in _walks(fits, names, np.array([schedule]), dispersion(fits)):
            every, reach = np.arange(len(walks.rows)), _reach(walks, ends)
            values, falls = [walks.estimate], [np.zeros(len(every))]
            for step in range(1, steps + 1):
                falls.append(walks.visit(every, reach * step / steps, np.inf) ** 2 / 2)
                values.append(walks.value(every, reach * step / steps))
            by_name = np.array([values, falls]).reshape(2, steps + 1, len(walks.names), 2)
            for place, name in enumerate(walks.names):
                value, fall = by_name[:, :, place].reshape(2, -1)
                distinct, first = np.unique(value, return_index=True)
                curves[name] = distinct, fall[first]
    return {name: curves[name] for name in names}


def _reach(walks: _Walks, ends: dict[str, Array]) -> Array:
    """How far each walk goes. A side with no limit goes twice as far as the other."""
    end = np.concatenate([ends[name] for name in walks.names])
    distance = np.where(
        walks.by_factors, np.log(end / walks.estimate), (end - walks.estimate) / walks.unit
    )
    reach = np.abs(distance).reshape(-1, 2)
    known = np.isfinite(reach)
    longest = np.where(known, reach, 0).max(axis=1, keepdims=True)
    return 1.3 * np.where(known, reach, np.where(longest > 0, 2 * longest, 1.0)).ravel()
