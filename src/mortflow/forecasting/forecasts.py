"""A forecast: one model's central path and simulated paths for one population and sex."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from mortflow.arrays import Array, Indices
from mortflow.config.forecast_rules import ForecastRules
from mortflow.forecasting.base_period import Base
from mortflow.forecasting.combination import Combination, combine
from mortflow.forecasting.fitter import Fit, fit
from mortflow.forecasting.models import require
from mortflow.forecasting.projections import (
    LOG_RATES,
    BrassProjection,
    FittedProjection,
    NoChange,
    Projection,
)
from mortflow.forecasting.walks import CENTRAL, SOURCES, Draws, Random
from mortflow.tables.schedules import Key

__all__ = ["SOURCES", "Forecast", "forecast", "limits"]


@dataclass(frozen=True)
class Forecast:
    """Where a method takes `n`, it is the number of years ahead, and by default the horizon."""

    model: str
    base: Base
    rules: ForecastRules
    projection: Projection
    random: Random

    @property
    def key(self) -> Key:
        return self.base.surface.key

    @property
    def fits(self) -> list[Fit]:
        return [fitted for _, fitted in self._weighted_fits()]

    def years(self, n: int | None = None) -> Indices:
        return self.base.origin + 1 + np.arange(n or self.rules.horizon)

    def central(self, n: int | None = None) -> Array:
        """ln m, (years, ages), when nothing is left to chance."""
        values: Array = np.clip(self.projection.log_mx(self.years(n), CENTRAL)[0], *LOG_RATES)
        return values

    def paths(self, n: int | None = None, sources: Collection[str] = SOURCES) -> Array:
        """ln m, (paths, years, ages). `no_change` has no paths, nor has a call with no sources."""
        if isinstance(self.projection, NoChange) or not sources:
            return np.empty((0, *self.central(n).shape))
        draws = Draws(self.rules.paths, sources, self.random)
        values = self.projection.log_mx(self.years(n), draws)
        return np.clip(values, *LOG_RATES, out=values)

    @cached_property
    def last_paths(self) -> Array:
        """(paths, ages): ln m in the last year, drawn in one step and so apart from `paths`."""
        if isinstance(self.projection, NoChange):
            return self.paths(1)[:, 0]
        draws = Draws(self.rules.paths, SOURCES, self.random)
        values: Array = np.clip(self.projection.log_mx(self.years()[-1:], draws)[:, 0], *LOG_RATES)
        return values

    def rates(self) -> pd.DataFrame:
        lower, upper = np.exp(limits(self.paths(), self.rules.level))
        cells = {"mx": np.exp(self.central()), "mx_lower": lower, "mx_upper": upper}
        table = self.base.surface.rows(self.years(), **cells).assign(model=self.model)
        return table[[*self.key, "model", "year", "age", *cells, "width"]]

    def members(self) -> pd.DataFrame:
        """The fits behind the forecast, with the span of years and the weight of each."""
        rows = [
            (fitted.model, np.ptp(fitted.surface.years) + 1, weight, fitted.status)
            for weight, fitted in self._weighted_fits()
        ]
        table = pd.DataFrame(rows, columns=["member", "years", "weight", "status"])
        return table.assign(**self.key, model=self.model)[[*self.key, "model", *table]]

    def _weighted_fits(self) -> list[tuple[float, Fit]]:
        if isinstance(self.projection, Combination):
            return [(member.weight, member.old.fit) for member in self.projection.members]
        return [(1, self.projection.fit)] if isinstance(self.projection, FittedProjection) else []


def forecast(base: Base, model: str, rules: ForecastRules, random: Random) -> Forecast:
    surface = base.surface
    require(model, surface)
    random = partial(random, "forecast", *surface.key.values(), base.origin)
    projection: Projection
    if model == "combination":
        projection = combine(surface, rules.refits, random)
    elif model == "brass":
        projection = BrassProjection(surface)
    elif model == "no_change":
        projection = NoChange(surface)
    else:
        observed = rules.jump_off == "observed"
        projection = FittedProjection(fit(surface, model), rules.refits, random, observed)
    return Forecast(model, base, rules, projection, random)


def limits(paths: Array, level: float) -> Array:
    """The lower and upper limit over the first axis; NaN if there are no paths."""
    if not len(paths):
        return np.full((2, *paths.shape[1:]), np.nan)
    return np.quantile(paths, [(1 - level) / 2, (1 + level) / 2], axis=0)
