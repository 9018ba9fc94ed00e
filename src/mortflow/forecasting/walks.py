"""Carry a model's series forward: period indices as a random walk, cohort effects as an AR(1)."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from mortflow.arrays import Array, Indices

Random = Callable[..., np.random.Generator]
"""From a key to its random stream."""

SOURCES = ("parameters", "drift", "walk", "model")
"""What makes paths differ. `model` is the disagreement among the members of a combination."""

_MOST_PERSISTENT = 0.97


@dataclass(frozen=True)
class Draws:
    """The random numbers of some paths. Each odd path is the mirror image of the one before.

    A draw depends neither on the `sources` nor on how many later years are asked for.
    """

    paths: int
    sources: Collection[str]
    random: Random
    scale: float = 1
    """The standard deviation of the normal draws."""

    def normal(self, source: str, purpose: str, steps: int, size: int = 1) -> Array:
        """(paths, steps, size); all zero if the source is switched off."""
        if source not in self.sources:
            return np.zeros((self.paths, steps, size))
        half = self.random(source, purpose).normal(
            0, self.scale, (steps, (self.paths + 1) // 2, size)
        )
        return np.stack([half, -half], axis=2).reshape(steps, -1, size).swapaxes(0, 1)[: self.paths]

    def student_scale(self, freedom: int) -> Array:
        """(paths, 1, 1): what turns a normal into Student's t, as the variance is estimated."""
        if not self.sources:
            return np.ones((self.paths, 1, 1))
        squares = self.random("variance").chisquare(freedom, (self.paths + 1) // 2)
        return np.repeat(np.sqrt(freedom / squares), 2)[: self.paths, None, None]


def _no_stream(*key: object) -> np.random.Generator:
    raise AssertionError("the central path draws nothing")


CENTRAL = Draws(1, (), _no_stream)


def drift(series: Array, years: Indices) -> Array:
    """The mean yearly step of (..., years)."""
    steps: Array = (series[..., -1] - series[..., 0]) / (years[-1] - years[0])
    return steps


def departures(series: Array, years: Indices, ahead: Indices, draws: Draws) -> Array:
    """How far a joint random walk strays from the line of its drift: (paths, ahead, indices).

    `series` is (indices, years). A future step is a normal mix of the past steps, which has their
    covariance. So two models of the same years that share `draws` move together as they did before.
    """
    gaps = np.diff(years)
    freedom = len(gaps) - 1
    surprises = (np.diff(series) - gaps * drift(series, years)[:, None]) / np.sqrt(gaps * freedom)
    horizons = (ahead - years[-1])[:, None]
    steps = draws.normal("walk", "period", len(ahead), len(gaps)) @ surprises.T
    walk = np.cumsum(steps * np.sqrt(np.diff(horizons, axis=0, prepend=0)), axis=1)
    error = draws.normal("drift", "period", 1, len(gaps)) @ surprises.T / np.sqrt(gaps.sum())
    strayed: Array = (walk + horizons * error) * draws.student_scale(freedom)
    return strayed


def cohort_effects(
    fitted: Array, each: Array, born: Indices, last: int, differenced: bool, draws: Draws
) -> Array:
    """g for every year of birth from `born[0]` to `last`: (paths, cohorts).

    The autoregression is that of the `fitted` effects, and a path goes on from its row of `each`.
    """
    every = np.arange(born[0], born[-1] + 1)
    if len(every) > len(born):
        fitted = np.interp(every, born, fitted)
        each = np.array([np.interp(every, born, row) for row in each])
    series, own = (np.diff(g) if differenced else g for g in (fitted, each))
    mean = series.mean() if differenced else 0.0
    before, after = series[:-1] - mean, series[1:] - mean
    persistence = np.clip(
        before @ after / max(before @ before, 1e-300), -_MOST_PERSISTENT, _MOST_PERSISTENT
    )
    spread = np.sqrt(np.mean((after - persistence * before) ** 2))
    future = spread * draws.normal("walk", "cohort", max(last - born[-1], 1))[:, :, 0]
    value = own[:, -1]
    for step in range(future.shape[1]):
        value = future[:, step] = mean + persistence * (value - mean) + future[:, step]
    return np.hstack([each, each[:, -1:] + np.cumsum(future, axis=1) if differenced else future])
