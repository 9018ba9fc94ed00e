"""The one solver: damped Fisher scoring from a whole batch of starts at once.

Each start's path depends on its own schedule alone, so results do not depend on the batch.
"""

from dataclasses import dataclass

import numpy as np

from mortflow.arrays import Array, Indices, Mask, within
from mortflow.fitting.problem import Problem
from mortflow.fitting.scoring_step import LEAST_DAMPING, Local, localise

ITERATIONS = 300
_PATIENCE = 10
_GOOD_GAIN = 0.6
# The damping falls further with each of these shares of its promise that a step has exceeded.
_GAINS, _DAMPING_FACTORS = np.array([0, 0.25, _GOOD_GAIN]), np.array([10.0, 3.0, 1.0, 0.1])

# Near a minimum, a scoring step promises about all the fall that is left, so a start that is
# further behind than a few such promises will stop short of the leader.
_PROMISE_MARGIN = 3
# Far from a minimum the promise is a poor guess, so two bounds, in units of `resolution`, shrink
# with the square of the iteration: a gap that is always forgiven, and one that never is.
_EARLY_ALLOWANCE, _HOPELESS = 8, 400


@dataclass
class Paths:
    """Where each start has got to. Arrays have one row per start."""

    points: Array
    rows: Indices
    fitted: Array
    loss: Array
    damping: Array
    settled: Mask
    """Whether it stopped because the loss no longer fell."""

    def improve(self, which: Indices, problem: Problem, points: Array) -> Array:
        """Move those of `which` that are better at `points`; return the fitted values there."""
        fitted, loss = problem.evaluate(points, self.rows[which])
        better = loss < self.loss[which]
        moved = which[better]
        self.points[moved], self.fitted[moved] = points[better], fitted[better]
        self.loss[moved] = loss[better]
        return fitted


def resolution(problem: Problem, loss: Array) -> Array:
    """The change in the loss that amounts to about one standard error."""
    return np.ones_like(loss) if problem.objective.likelihood else loss / 100 + 1e-22


def solve(
    problem: Problem,
    points: Array,
    rows: Indices,
    *,
    fixed: Mask | None = None,
    race: bool = False,
    tolerance: float = 1e-9,
    iterations: int = ITERATIONS,
) -> Paths:
    """Minimise the loss from each of `points` (starts, coordinates), for the schedules `rows`.

    `fixed` marks coordinates to hold. With `race`, a start is given up once it cannot catch the
    best start of its schedule. `tolerance` is in units of `resolution`.
    """
    with np.errstate(all="ignore"):
        fitted, loss = problem.evaluate(points, rows)
        count = len(points)
        paths = Paths(
            points.copy(), rows, fitted, loss, np.full(count, 1e-4), np.zeros(count, bool)
        )
        active, earlier = np.flatnonzero(np.isfinite(loss)), loss.copy()
        for iteration in range(1, iterations + 1):
            if not len(active):
                break
            unit = resolution(problem, paths.loss[active])
            hope = _advance(problem, paths, active, None if fixed is None else fixed[active])
            done = hope < tolerance * unit
            if iteration % _PATIENCE == 0:
                # Along a ridge the loss creeps toward a limit that no step reaches.
                crept = earlier[active] - paths.loss[active]
                done |= crept < unit * max(tolerance, 1e-7 if iteration < 50 else 1e-4)
                earlier[active] = paths.loss[active]
            paths.settled[active[done]] = True
            if race:
                done |= _outpaced(paths, active, hope, unit, iteration)
            active = active[~done]
    return paths


def _advance(problem: Problem, paths: Paths, active: Indices, fixed: Mask | None) -> Array:
    """Take one step. Return the fall in the loss that an undamped step promised."""
    before, fitted, damping = paths.loss[active], paths.fitted[active], paths.damping[active]
    local, jacobian, weighted = localise(
        problem, paths.points[active], paths.rows[active], fitted, fixed
    )
    step, target = local.bounded(damping)
    expected = local.gain(step)
    reached = paths.improve(active, problem, target)

    poor = (before - paths.loss[active] < _GOOD_GAIN * expected).nonzero()[0]
    if len(poor):
        # In a curved valley the fitted values miss the straight line; aim at the line again.
        straight = fitted[poor] + np.einsum("fka,fk->fa", jacobian[poor], step[poor])
        miss = np.einsum("fka,fa->fk", weighted[poor], straight - reached[poor])
        bent = local.take(poor)
        paths.improve(
            active[poor], problem, bent.after(step[poor] + bent.solve(damping[poor], miss))
        )
    _try_straight_step(paths, active, local, step, damping)

    ratio = (before - paths.loss[active]) / np.maximum(expected, 1e-300)
    change = _DAMPING_FACTORS[(ratio[:, None] > _GAINS).sum(axis=1)]
    paths.damping[active] = within(
        damping * change, np.where(ratio <= 0, 1e-9, LEAST_DAMPING), 1e12
    )
    return local.gain(local.solve(0.0))


def _try_straight_step(
    paths: Paths, active: Indices, local: Local, step: Array, damping: Array
) -> None:
    far = local.problem.closed & (local.points > 0) & (np.abs(step) > 1)
    if far.any():
        which = far.any(axis=1).nonzero()[0]
        _, target = local.take(which).bounded(damping[which], straight=True)
        paths.improve(active[which], local.problem, target)


def _outpaced(paths: Paths, active: Indices, hope: Array, unit: Array, iteration: int) -> Mask:
    """The starts that cannot catch the best of their schedule; `hope` is what a step promises."""
    best = np.full(paths.rows.max() + 1, np.inf)
    np.minimum.at(best, paths.rows, paths.loss)
    behind = paths.loss[active] - best[paths.rows[active]]
    within_reach = _PROMISE_MARGIN * hope + unit * _EARLY_ALLOWANCE / iteration**2
    outpaced: Mask = (behind > within_reach) | (behind > unit * _HOPELESS / iteration**2)
    return outpaced & (iteration > 1)
