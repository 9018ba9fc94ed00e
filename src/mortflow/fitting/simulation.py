"""Draw life tables from known probabilities of dying, ready to be fitted."""

import numpy as np
from numpy.typing import ArrayLike

from mortflow.arrays import Array
from mortflow.fitting.observed import Observed


def draw_tables(
    age: Array,
    width: Array,
    qx: ArrayLike,
    radix: ArrayLike,
    count: int,
    random: np.random.Generator,
    ax: ArrayLike | None = None,
) -> Observed:
    """`count` cohorts of `radix` lives, each followed through adjoining age intervals.

    The deaths of an interval are binomial among its survivors. That has the distribution of
    drawing each life's age at death, at the cost of one draw per age.

    `qx` is (ages,) or (count, ages), and `radix` a number or (count,), rounded to whole lives.
    With `ax`, the years that those who die in an interval live in it, there is exposure too.
    A table depends on `count` as well as on `random`, so draw blocks of a fixed size.
    """
    chances = np.broadcast_to(np.asarray(qx, dtype=float), (count, len(age)))
    living = np.broadcast_to(np.rint(radix).astype(np.int64), count)
    deaths, alive = np.empty(chances.shape), np.empty(chances.shape)
    for index in range(len(age)):
        dying = random.binomial(living, chances[:, index])
        alive[:, index], deaths[:, index] = living, dying
        living = living - dying
    return _counts(age, width, deaths, alive, ax)


def expected_tables(age: Array, width: Array, qx: Array, radix: float, ax: Array) -> Observed:
    """The counts of cohorts that meet `qx` (tables, ages) exactly. Nobody dies where it is NaN."""
    survival = np.cumprod(1 - np.nan_to_num(qx), axis=1)
    alive = radix * np.column_stack([np.ones(len(qx)), survival[:, :-1]])
    return _counts(age, width, alive * qx, alive, ax)


def _counts(
    age: Array, width: Array, deaths: Array, alive: Array, ax: ArrayLike | None
) -> Observed:
    if ax is None:
        return Observed(age, width, deaths=deaths, alive=alive)
    exposure = (alive - deaths) * np.where(np.isfinite(width), width, 0) + deaths * np.asarray(ax)
    return Observed(age, width, deaths=deaths, alive=alive, exposure=exposure)
