"""The textbook tests of residuals that are in order of age: their size, signs and correlation."""

from functools import cache
from math import comb
from typing import Any, NamedTuple

import numpy as np

from mortflow.arrays import Array

TOO_SMOOTH = 0.999
"""The p-value of a chi-square beyond which it is too low to be chance."""

_NO_RESIDUAL = 1e-6


class ChiSquare(NamedTuple):
    statistic: Array
    degrees_of_freedom: Array
    p_value: Array


def chi_square(residuals: Array, parameters: float) -> ChiSquare:
    """Pearson's test along the last axis, without any NaN. It is NaN if no cells are to spare."""
    from scipy.special import chdtrc

    cells = np.isfinite(residuals).sum(axis=-1)
    statistic = np.where(cells, np.nansum(residuals**2, axis=-1), np.nan)
    spare = np.where(cells > parameters, cells - parameters, np.nan)
    return ChiSquare(statistic, spare, chdtrc(spare, statistic))


def runs_test(residuals: Array) -> tuple[int, float]:
    """How many stretches lie on one side of the curve, and the chance of as few; NaN for one."""
    above = residuals[np.abs(residuals) > _NO_RESIDUAL] > 0
    runs = 1 + int((above[1:] != above[:-1]).sum())
    if runs == 1:
        return runs, np.nan
    return runs, chance_of_as_few_runs(runs, int(above.sum()), int((~above).sum()))


@cache
def chance_of_as_few_runs(runs: int, above: int, below: int) -> float:
    """Wald and Wolfowitz's exact distribution, for signs in a random order."""

    def orders(stretches: int) -> int:
        more, fewer = (stretches + 1) // 2 - 1, stretches // 2 - 1
        starting_above = comb(above - 1, more) * comb(below - 1, fewer)
        return starting_above + comb(above - 1, fewer) * comb(below - 1, more)

    return sum(map(orders, range(2, runs + 1))) / comb(above + below, above)


def positive_groups(residuals: Array) -> Any:
    """The runs of positive residuals along the last axis."""
    above = residuals > 0
    return above[..., 0] + (above[..., 1:] & ~above[..., :-1]).sum(axis=-1)


@cache
def chance_of_as_few_groups(groups: int, above: int, below: int) -> float:
    """Stevens's form of the same distribution, which counts the positive runs alone."""
    orders = sum(comb(above - 1, n - 1) * comb(below + 1, n) for n in range(1, groups + 1))
    return orders / comb(above + below, above) if above else 1.0


def chance_of_as_uneven_signs(above: int, below: int) -> float:
    """Two-sided, if each sign is the toss of a coin."""
    tail = sum(comb(above + below, n) for n in range(min(above, below) + 1))
    return min(1.0, 2 * tail / (1 << (above + below)))


def serial_correlation(residuals: Array) -> Any:
    """At lag 1, along the last axis. It is 0 where the residuals do not vary."""
    later, earlier = (
        part - part.mean(axis=-1, keepdims=True)
        for part in (residuals[..., 1:], residuals[..., :-1])
    )
    scale = np.sqrt((later**2).sum(axis=-1) * (earlier**2).sum(axis=-1))
    return (later * earlier).sum(axis=-1) / np.maximum(scale, _NO_RESIDUAL**2)
