"""What kind of point the solver stopped at."""

import numpy as np
from numpy.typing import NDArray

from mortflow.arrays import Array, Indices, Mask
from mortflow.fitting.problem import Problem
from mortflow.fitting.scoring_step import Local, localise
from mortflow.fitting.solver import Paths

STATUSES = ("ok", "at_bound", "unidentified", "failed", "unconfirmed")
DETERMINED = ("ok", "at_bound", "unconfirmed")
"""The statuses of fits whose parameters mean something: they have not failed or run off."""
_SINGULAR = 1e-11
_STILL_MOVING = 0.2


def judge(problem: Problem, paths: Paths, which: Indices) -> NDArray[np.str_]:
    """The status of each of the paths `which`.

    failed        there are no data, or the law gives no finite loss at any start
    unidentified  the curve is determined but the parameters are not: they run off along a ridge
                  or to a limit, or there are fewer ages than parameters
    at_bound      a parameter that may be 0 is 0
    """
    points, rows = paths.points[which], paths.rows[which]
    local, _, _ = localise(problem, points, rows, paths.fitted[which])
    on_bound = problem.closed & (points <= problem.lower)
    on_limit = ~on_bound & ((points <= problem.lower) | (points >= problem.upper))
    # At a true optimum the undamped step vanishes. On the way to infinity it does not.
    step = np.abs(local.bounded(0.0)[0])
    reach = np.where(problem.proportional, 1.0, np.maximum(np.abs(points), 1.0))
    running = (step > _STILL_MOVING * reach) & ~on_bound
    cells = (problem.weight[rows] > 0).sum(axis=1)
    unidentified = (
        (on_limit | running).any(axis=1)
        | ~paths.settled[which]
        | (cells < points.shape[1])
        | (_flattest(local, on_bound) < _SINGULAR)
    )
    failed = ~np.isfinite(paths.loss[which]) | (cells == 0)
    proper = np.where(on_bound.any(axis=1), "at_bound", "ok")
    return np.where(failed, "failed", np.where(unidentified, "unidentified", proper))


def confirmed_or_not(status: NDArray[np.str_], confirmed: Mask) -> NDArray[np.str_]:
    """`unconfirmed` for a proper optimum that the search gives no reason to think the best."""
    return np.where(np.isin(status, DETERMINED) & ~confirmed, "unconfirmed", status)


def _flattest(local: Local, ignored: NDArray[np.bool_]) -> Array:
    """The least eigenvalue of the information, scaled to a unit diagonal."""
    diagonal = np.diagonal(local.information, axis1=1, axis2=2)
    unit = np.where(ignored | (diagonal <= 1e-290), 0.0, 1 / np.sqrt(diagonal))
    matrix = np.nan_to_num(local.information * unit[:, :, None] * unit[:, None, :])
    padded = matrix + ignored[:, :, None] * np.eye(unit.shape[1])
    return np.asarray(np.linalg.eigvalsh(padded)[:, 0], dtype=float)
