"""a in groups wider than a year, where a constant hazard would place deaths too early.

The hazard rises exponentially within the group, at the slope of ln m between its neighbours, and
is scaled to give the group's own m or q. That is Greville's idea, solved exactly.
"""

from dataclasses import dataclass

import numpy as np

from mortflow.arrays import Array, Indices, Mask

_FEWEST_DEATHS = 10
"""A rate that rests on fewer says too little about a slope."""

_ADULT, _ADULT_SLOPE = 30, 0.09
_CHILD, _STEEPEST_FALL_OF_CHILDREN = 5, -0.5
_CHILDHOOD_RATE = 0.02
"""A first group holds infant deaths if the next has a rate below this, and under half its own."""
_STEEPEST_FALL, _STEEPEST_RISE = -0.1, 0.2
_MOST_TILT = 5.0
"""Of slope times width. A fall this steep puts a at a fifth of the group, as infant deaths do."""

_NOBODY_SURVIVES = 30
_ROUNDS = 10  # each gains a digit or more
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


@dataclass(frozen=True)
class Groups:
    """The intervals of many schedules, sorted by schedule and age. Each array is (rows,)."""

    schedule: Indices
    age: Array
    width: Array
    deaths: Array
    """NaN where they were not counted."""


def rising_hazard_ax(groups: Groups, mx: Array, qx: Array, is_rate: Mask, wanted: Mask) -> Array:
    """a of the `wanted` closed groups, and NaN elsewhere.

    `mx` and `qx` are first values. Where `is_rate` m is held and q found; elsewhere the reverse.
    """
    ax = np.full(len(mx), np.nan)
    with np.errstate(divide="ignore"):
        total = np.where(is_rate, mx * groups.width.clip(max=1e3), -np.log1p(-qx))
    wanted = wanted & (total > 0) & (total < _NOBODY_SURVIVES)
    if not wanted.any():
        return ax
    mx, total, width, held = mx.copy(), total[wanted], groups.width[wanted], is_rate[wanted]
    for _ in range(_ROUNDS):
        share = _share_lived(total, _tilts(groups, mx)[wanted])
        dying = -np.expm1(-total)
        rate = dying / (width * (1 - dying + share * dying))
        total = np.where(held, total * mx[wanted] / rate, total)
        mx[wanted] = np.where(held, mx[wanted], rate)
    ax[wanted] = share * width
    return ax


def _share_lived(total: Array, tilt: Array) -> Array:
    """a / n, where the hazard sums to `total` and its logarithm rises by `tilt` over the group."""
    through = (_NODES + 1) / 2
    tilt = np.where(np.abs(tilt) < 1e-9, 1e-9, tilt)[:, None]
    met = total[:, None] * np.expm1(tilt * through) / np.expm1(tilt)
    yet_to_die = np.exp(-met) * np.expm1(met - total[:, None]) / np.expm1(-total[:, None])
    share: Array = (yet_to_die * _WEIGHTS / 2).sum(axis=1)
    return share


def _tilts(groups: Groups, mx: Array) -> Array:
    """Slope times width. A group stands in for a neighbour that is open, thin or absent."""
    closed = np.isfinite(groups.width)
    width = np.where(closed, groups.width, 1)
    telling = closed & (mx > 0) & ~(groups.deaths < _FEWEST_DEATHS)
    row = np.arange(len(mx))
    has_next = np.diff(groups.schedule, append=-1) == 0
    has_previous = np.diff(groups.schedule, prepend=-1) == 0
    before = np.where(has_previous & np.roll(telling, 1), row - 1, row)
    after = np.where(has_next & np.roll(telling, -1), row + 1, row)
    measured = (before < after) & telling[before] & telling[after]

    log_mx, middle = np.log(np.where(telling, mx, 1)), groups.age + width / 2
    rise = log_mx[after] - log_mx[before]
    slope = rise / np.where(measured, middle[after] - middle[before], 1)
    lowest = np.where(groups.age < _CHILD, _STEEPEST_FALL_OF_CHILDREN, _STEEPEST_FALL)
    alone = ~has_previous & ~(has_next & np.roll(closed, -1))
    usual = np.where((groups.age >= _ADULT) & ~alone, _ADULT_SLOPE, 0)
    tilt = np.where(measured, np.clip(slope, lowest, _STEEPEST_RISE), usual) * width
    holds_infancy = (
        (groups.age == 0) & measured & (rise < -np.log(2)) & (mx[after] < _CHILDHOOD_RATE)
    )
    return np.where(holds_infancy, -_MOST_TILT, np.clip(tilt, -_MOST_TILT, _MOST_TILT))
