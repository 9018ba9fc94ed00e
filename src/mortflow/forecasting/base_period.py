"""The years that a forecast learns from: the latest up to its origin, without the shocks."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.config.forecast_rules import ForecastRules
from mortflow.fitting.shocks import PANDEMIC, excess, find_breaks, find_shocks, mortality_levels
from mortflow.forecasting.surfaces import Surface, base_length

_YOUNG_EXCESS = 0.15
"""A smaller rise among young adults alone is too little to set a year aside for all ages."""


@dataclass(frozen=True)
class Base:
    surface: Surface
    origin: int
    """The last year of the data, even if it is a shock. The forecast starts after it."""
    shocks: pd.DataFrame
    """Population, sex, year, and `excess`: mortality above the other years' path, as a share."""
    last_excess: float | None = None
    """The same for the origin, if it is a year of the pandemic and was not found to be a shock."""


def base_period(surface: Surface, rules: ForecastRules, origin: int | None = None) -> Base:
    """Nothing after `origin` plays any part, not even in deciding what is a shock."""
    origin = int(surface.years[-1]) if origin is None else origin
    known = surface.in_years(surface.years <= origin)
    shocks = shock_years(known, rules.shock_years)
    first = origin - base_length(rules) + 1
    kept = (known.years >= first) & ~np.isin(known.years, shocks["year"])
    last_excess = None
    if rules.shock_years is None and origin in PANDEMIC and kept[-1]:
        last_excess = shock_years(known, [*shocks["year"], *PANDEMIC])["excess"].iloc[-1]
    return Base(known.in_years(kept), origin, shocks[shocks["year"] >= first], last_excess)


def shock_years(surface: Surface, named: list[int] | None) -> pd.DataFrame:
    """The `named` years, or if that is None those that the rates show, as in `Base.shocks`."""
    times, levels = surface.years.astype(float), _levels(surface)
    if named is None:
        shocks, of_the_young = (find_shocks(times, level) for level in levels)
        shocks |= of_the_young & (excess(times, levels[1], of_the_young) > _YOUNG_EXCESS)
    else:
        shocks = np.isin(surface.years, named)
    shares = excess(times, levels[0], shocks)
    return pd.DataFrame(surface.key | {"year": surface.years[shocks], "excess": shares[shocks]})


def unknown_shock_years(surfaces: list[Surface], rules: ForecastRules) -> list[int]:
    years = {int(year) for surface in surfaces for year in surface.years}
    return sorted(set(rules.shock_years or []) - years)


def largest_break(surface: Surface) -> tuple[int, int, float] | None:
    """The years around the largest step that is far beyond the usual, and its size as a share."""
    level = _levels(surface)[0]
    steps = np.where(find_breaks(surface.years.astype(float), level), np.diff(level), 0)
    if not steps.any():
        return None
    at = np.abs(steps).argmax()
    return int(surface.years[at]), int(surface.years[at + 1]), float(np.expm1(steps[at]))


def _levels(surface: Surface) -> tuple[Array, Array]:
    mx = surface.complete_rates()
    return mortality_levels(surface.age, mx, _standard_population(surface, mx))


def _standard_population(surface: Surface, mx: Array) -> Array:
    """The mean exposure, or without counts the stationary population of the mean rates."""
    if surface.exposure is not None:
        people: Array = surface.exposure.mean(axis=0)
        return people
    hazard = mx.mean(axis=0) * surface.width
    stationary: Array = surface.width * np.exp(hazard / 2 - np.cumsum(hazard))
    return stationary
