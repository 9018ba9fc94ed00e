"""Years lived and chances of dying, for arrays of death rates of shape (..., ages)."""

import numpy as np

from mortflow.arrays import Array
from mortflow.lifetables import conversions
from mortflow.lifetables.infants import a0_from_rate


def probabilities(mx: Array, width: Array, ax: Array) -> tuple[Array, Array]:
    """q and a of closed groups. `ax` is kept where it leaves survivors, as in a life table."""
    ax = np.broadcast_to(ax, mx.shape)
    if (fatal := ax * mx >= 1).any():
        ax, widths = ax.copy(), np.broadcast_to(width, mx.shape)
        ax[fatal] = conversions.ax_under_constant_hazard(mx[fatal], widths[fatal])
    return np.minimum(conversions.probability(mx, ax, width), 1), ax


def usual_ax(mx: Array, age: Array, width: Array, sex: str) -> Array:
    """a of closed groups by the rules for single years and infants, or under a constant hazard."""
    ax = conversions.ax_from_rate(mx, width)
    if age[0] == 0 and width[0] == 1:
        ax[..., 0] = a0_from_rate(mx[..., 0], np.array(sex), "andreev_kingkade")
    return ax


def years_lived(mx: Array, width: Array, ax: Array) -> Array:
    """From the first age to the end of the last group. If that is open, it is the expectancy.

    `ax` is given for the closed groups alone.
    """
    closed = int(np.isfinite(width).sum())
    qx, ax = probabilities(mx[..., :closed], width[:closed], ax)
    alive = np.cumprod(1 - qx, axis=-1)
    each = width[:closed] * (1 - qx) + ax * qx
    years: Array = each[..., 0] + (alive[..., :-1] * each[..., 1:]).sum(axis=-1)
    return years if closed == len(width) else years + alive[..., -1] / mx[..., -1]
