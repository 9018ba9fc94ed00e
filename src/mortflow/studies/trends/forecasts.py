"""Three ways to carry a run of life tables forward. Each starts from the last observed table.

A method returns death rates of shape (paths, horizons, ages). Path 0 is the central forecast, and
the others are random.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from mortflow.arrays import Array, Mask
from mortflow.lifetables import brass, conversions

PATHS = 500
"""Random paths, each used with its mirror image."""

# Random paths are held to rates that a life table can be built from.
_RATES = (1e-12, 50.0)


@dataclass(frozen=True)
class History:
    """Life tables on one grid of ages, whose last group is open."""

    times: Array
    """(years,)"""
    age: Array
    width: Array
    mx: Array
    """(years, ages); all positive."""
    ax: Array
    """(ages,), of the last year; held in the forecasts."""
    related: Mask
    """(ages,): those that Brass's regression uses."""

    def closed_intervals(self, mx: Array) -> tuple[Array, Array]:
        """q and a of all but the last age, for rates of shape (..., ages)."""
        ax = conversions.ax_from_rate(mx[..., :-1], self.width[:-1], self.ax[:-1])
        return np.minimum(conversions.probability(mx[..., :-1], ax, self.width[:-1]), 1), ax

    def survival(self, mx: Array) -> Array:
        qx, _ = self.closed_intervals(mx)
        return np.cumprod(np.concatenate([np.ones_like(qx[..., :1]), 1 - qx], axis=-1), axis=-1)

    def expectancy(self, mx: Array) -> Array:
        """The expectation of life at the first age."""
        (qx, ax), lx = self.closed_intervals(mx), self.survival(mx)
        lived = lx[..., :-1] * (self.width[:-1] * (1 - qx) + ax * qx)
        years: Array = lived.sum(axis=-1) + lx[..., -1] / mx[..., -1]
        return years


def no_change(history: History, horizons: Array, random: np.random.Generator) -> Array:
    return np.tile(history.mx[-1], (1, len(horizons), 1))


def lee_carter(history: History, horizons: Array, random: np.random.Generator) -> Array:
    """ln m(x, t) = a(x) + b(x) k(t), with k a random walk with drift."""
    log_mx = np.log(history.mx)
    left, size, right = np.linalg.svd(log_mx - log_mx.mean(axis=0), full_matrices=False)
    sign = 1 if right[0].sum() >= 0 else -1
    index, pattern = sign * left[:, :1] * size[0], sign * right[0]
    change = _walk(np.diff(index, axis=0), np.diff(history.times), horizons, random)
    mx: Array = np.exp(np.clip(log_mx[-1] + change * pattern, *np.log(_RATES)))
    return mx


def brass_drift(history: History, horizons: Array, random: np.random.Generator) -> Array:
    """Brass's map Y -> alpha + beta Y, applied year after year as a random walk with drift.

    The walk is in (alpha ln(beta) / (beta - 1), ln beta). Repeating a map multiplies those by the
    number of repeats, so tables need not be a year apart or evenly spaced.
    """
    logits = brass.logit(history.survival(history.mx))
    related = logits[:, history.related]
    alpha, beta = np.transpose(
        [brass.relate(*pair)[:2] for pair in zip(related[1:], related[:-1], strict=True)]
    )
    steps = np.column_stack([alpha / exprel(np.log(beta)), np.log(beta)])
    level, tilt = np.split(_walk(steps, np.diff(history.times), horizons, random), 2, axis=-1)
    tilt = np.clip(tilt, -5, 5)
    # Hazards are differences of ln l, which stays exact where l itself would round to 0 or 1.
    later = level * exprel(tilt) + np.exp(tilt) * np.nan_to_num(logits[-1, 1:], nan=40.0)
    qx = -np.expm1(-np.diff(np.logaddexp(0, 2 * later), prepend=0))
    mx = conversions.rate(qx, history.closed_intervals(history.mx[-1])[1], history.width[:-1])
    top = history.mx[-1, -1] * mx[..., -1:] / history.mx[-1, -2]
    rates: Array = np.clip(np.concatenate([mx, top], axis=-1), *_RATES)
    return rates


def _walk(steps: Array, gaps: Array, horizons: Array, random: np.random.Generator) -> Array:
    """The change by each horizon, (paths, horizons, dimensions), from steps `gaps` years long.

    Draws allow for error in the estimated drift and variance, so each margin is Student's t.
    """
    span, freedom = gaps.sum(), len(gaps) - 1
    drift = steps.sum(axis=0) / span
    shocks = (steps - gaps[:, None] * drift) / np.sqrt(gaps[:, None])
    noise = random.standard_normal((PATHS, len(gaps))) @ shocks
    noise /= np.sqrt(random.chisquare(freedom, (PATHS, 1)))
    noise = np.concatenate([np.zeros_like(noise[:1]), noise, -noise])
    spread = np.sqrt(horizons + horizons**2 / span)
    change: Array = horizons[:, None] * drift + spread[:, None] * noise[:, None, :]
    return change


METHODS: dict[str, Callable[[History, Array, np.random.Generator], Array]] = {
    "brass": brass_drift,
    "lee_carter": lee_carter,
    "no_change": no_change,
}
