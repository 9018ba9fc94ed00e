"""From one model of the past to ln m in years ahead."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy.special import exprel

from mortflow.arrays import Array, Indices, Mask
from mortflow.forecasting import walks
from mortflow.forecasting.fitter import Fit, refit
from mortflow.forecasting.surfaces import Surface
from mortflow.forecasting.walks import Draws, Random
from mortflow.lifetables import brass, conversions

LOG_RATES = (np.log(1e-12), np.log(50.0))
"""Paths are held to rates that a life table can be built from."""


class Projection(Protocol):
    def log_mx(self, ahead: Indices, draws: Draws) -> Array:
        """(paths, ahead, ages), for rising years after the last that was fitted."""


@dataclass(frozen=True)
class FittedProjection:
    fit: Fit
    refits: int
    random: Random
    from_observed: bool = False
    """Start from the last year's observed rates, and take only the change from the model."""

    @cached_property
    def _refitted(self) -> Array:
        return refit(self.fit, self.refits, self.random("refits", self.fit.model))

    def log_mx(self, ahead: Indices, draws: Draws) -> Array:
        design, surface, best = self.fit.design, self.fit.surface, self.fit.point[None]
        points = self._refitted if "parameters" in draws.sources and self.refits else best
        terms = design.terms(points[np.arange(draws.paths) // 2 % len(points)])
        own = design.terms(best)
        years = np.append(surface.years[-1], ahead)
        horizons = (years - years[0])[:, None]
        k = terms.k[:, None, :, -1] + horizons * walks.drift(terms.k, surface.years)[:, None]
        k[:, 1:] += walks.departures(own.k[0], surface.years, ahead, draws)
        values: Array = k @ terms.b
        values += terms.a[:, None]
        if design.has_cohorts:
            born = years[:, None] - surface.age.astype(np.intp)
            differenced = design.structure.cohort_differenced
            g = walks.cohort_effects(
                own.g[0], terms.g, design.cohorts, int(born.max()), differenced, draws
            )
            values += g[:, np.maximum(born - design.cohorts[0], 0)]
        if self.from_observed:
            values += np.log(surface.positive_rates()[-1]) - values[:, :1]
        return values[:, 1:]


@dataclass(frozen=True)
class NoChange:
    surface: Surface

    def log_mx(self, ahead: Indices, draws: Draws) -> Array:
        return np.tile(np.log(self.surface.positive_rates()[-1]), (draws.paths, len(ahead), 1))


@dataclass(frozen=True)
class BrassProjection:
    """Brass's map Y -> alpha + beta Y, applied year after year as a random walk with drift.

    The walk is in (alpha ln(beta) / (beta - 1), ln beta). Repeating a map multiplies those by the
    number of repeats, so tables need not be a year apart or evenly spaced.
    """

    surface: Surface
    ax: Array | None = None
    """Of the closed groups, where it is known; held in the forecast."""
    related: Mask | None = None
    """The closed groups whose survivors enter the regression. All, if not given."""

    def log_mx(self, ahead: Indices, draws: Draws) -> Array:
        years, observed = self.surface.years, self.surface.positive_rates()
        closed = np.isfinite(self.surface.width)
        mx, width = observed[:, closed], self.surface.width[closed]
        ax = conversions.ax_from_rate(mx, width, self.ax)
        alive = np.cumprod(1 - conversions.probability(mx, ax, width), axis=1, dtype=float)
        logits = brass.logit(alive)
        related = logits if self.related is None else logits[:, self.related]
        pairs = zip(related[1:], related[:-1], strict=True)
        alpha, beta = np.transpose([brass.relate(*pair)[:2] for pair in pairs])
        steps = np.array([alpha / exprel(np.log(beta)), np.log(beta)])
        series = np.cumsum(np.insert(steps, 0, 0, axis=1), axis=1)
        change = (ahead - years[-1])[:, None] * walks.drift(series, years)
        level, tilt = np.split(change + walks.departures(series, years, ahead, draws), 2, axis=-1)
        tilt = np.clip(tilt, -5, 5)
        # Hazards are differences of ln l, which stays exact where l itself would round to 0 or 1.
        later = level * exprel(tilt) + np.exp(tilt) * np.nan_to_num(logits[-1], nan=40.0)
        qx = -np.expm1(-np.diff(np.logaddexp(0, 2 * later), prepend=0))
        rates = conversions.rate(qx, ax[-1], width)
        if not closed[-1]:
            top = observed[-1, -1] * rates[..., -1:] / observed[-1, -2]
            rates = np.concatenate([rates, top], axis=-1)
        return np.log(np.maximum(rates, np.exp(LOG_RATES[0])))
