"""Carry forecast rates on to the end of life, in single years of age.

The central rates are closed as any life table is. A path's old ages differ from theirs as
Kannisto's curve through the path differs from that through the central rates.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mortflow.arrays import Array, Indices, Mask
from mortflow.config.life_table_rules import LifeTableRules
from mortflow.errors import MortflowError
from mortflow.fitting.closing import finish
from mortflow.fitting.old_age_curve import SLOPE_SPREAD, USUAL_SLOPE
from mortflow.forecasting.surfaces import Surface
from mortflow.forecasting.survival import usual_ax
from mortflow.laws.catalogue.old_age import kannisto
from mortflow.laws.law import Law
from mortflow.lifetables import conversions
from mortflow.lifetables.closure import OLD_AGE
from mortflow.lifetables.columns import column
from mortflow.lifetables.measures import survival_at
from mortflow.tables.schedules import label

_YOUNGEST_END = 70
"""No law is trusted to reach old age from rates that end younger."""
_FITTED_YEARS = 20
_SLOPES = (USUAL_SLOPE - 5 * SLOPE_SPREAD, USUAL_SLOPE + 5 * SLOPE_SPREAD)
_HIGHEST_RATE = 0.95


@dataclass(frozen=True)
class Closed:
    """Central rates for every single age from the surface's first. The last age is open."""

    surface: Surface
    given: Array
    """(years, the surface's ages): the ln m that were closed."""
    age: Array
    mx: Array
    """(years, ages)"""
    ax: Array
    """(years, ages but the last)"""
    sound: Mask
    """(years,): where the law gave plausible rates. The other years must not be used."""

    @property
    def width(self) -> Array:
        return np.append(np.ones(len(self.age) - 1), np.inf)

    def paths(self, log_mx: Array) -> Array:
        """Closed rates, (paths, years, ages), from ln m at the surface's ages."""
        fitted = self.age < self.surface.end_age
        fitted[-1] = False
        group = np.searchsorted(self.surface.age, self.age[fitted], side="right") - 1
        ratios = np.empty((len(log_mx), *self.mx.shape))
        ratios[..., : len(group)] = np.exp(log_mx - self.given)[..., group]
        beyond = self.age[~fitted]
        ratios[..., len(group) :] = self._curve(log_mx, beyond) / self._curve(self.given, beyond)
        ratios *= self.mx
        return ratios

    def _curve(self, log_mx: Array, ages: Array) -> Array:
        """Kannisto's rates at `ages`, from a straight line through the logits of the oldest."""
        surface = self.surface
        old = surface.age >= min(surface.end_age - _FITTED_YEARS, OLD_AGE, surface.age[-2])
        mx = np.minimum(np.exp(log_mx[..., old]), _HIGHEST_RATE)
        logits, centre = np.log(mx / (1 - mx)), surface.middle[old].mean()
        offsets = surface.middle[old] - centre
        slope = np.clip(logits @ offsets / (offsets @ offsets), *_SLOPES)[..., None]
        rates: Array = kannisto(ages - centre, np.exp(logits.mean(axis=-1, keepdims=True)), slope)
        return rates


def close(
    surface: Surface,
    years: Indices,
    log_mx: Array,
    law: Law | None = None,
    end_age: int = 110,
    required: int | None = None,
) -> Closed:
    """Close ln m of shape (years, the surface's ages), whether forecast, fitted or observed.

    It is an error if the law fails in the first `required` years, which by default are all.
    """
    tables, sound = life_tables(surface, years, log_mx, law, end_age, required)
    age = np.arange(np.ceil(surface.age[0]), end_age + 1)
    width = np.ones(len(age) - 1)
    if len(tables) == len(years) * len(age) and (tables["width"].iloc[: len(width)] == 1).all():
        mx, ax = (column(tables, name).reshape(len(years), -1) for name in ("mx", "ax"))
        return Closed(surface, log_mx, age, mx, ax[:, :-1], sound)
    each = [rows for _, rows in tables.groupby("year")]
    alive = np.maximum([survival_at(rows, age) for rows in each], 1e-300)
    qx = 1 - alive[:, 1:] / alive[:, :-1]
    mx = np.maximum(conversions.rate_from_probability(qx, width), 0)
    ax = usual_ax(mx, age, width, surface.key["sex"])
    mx = conversions.rate(qx, ax, width)
    last = [rows["mx"].iloc[-1] for rows in each]
    return Closed(surface, log_mx, age, np.column_stack([mx, last]), ax, sound)


def life_tables(
    surface: Surface,
    years: Indices,
    log_mx: Array,
    law: Law | None = None,
    end_age: int = 110,
    required: int | None = None,
) -> tuple[pd.DataFrame, Mask]:
    """Period life tables in the surface's age groups and single years beyond; and `sound`."""
    if surface.end_age < _YOUNGEST_END:
        raise MortflowError(
            f"the rates end at age {surface.end_age:g}, too young to give a life expectancy.",
            place=label(surface.key),
            remedy=f"Include ages up to {_YOUNGEST_END} at least, and better up to 90.",
        )
    law = law or kannisto
    start = min(int(np.ceil(surface.end_age)), end_age)
    rules = LifeTableRules(closure=law.name, closure_age=start, end_age=end_age)
    rates = surface.rows(years, mx=np.exp(log_mx))
    finished = finish(rates, rules, {law.name: law}, label(surface.key))
    sound = np.isin(years, finished.methods["year"][finished.methods["law"] == law.name])
    failed = years[:required][~sound[:required]]
    if len(failed):
        raise MortflowError(
            f'the law "{law.name}" gives no plausible rates above age {start} in {failed.min()}.',
            place=label(surface.key),
            remedy="Use another `closure` or model, fit older ages, or look less far ahead with a "
            "shorter `horizon` or older `at_ages`.",
        )
    return finished.table, sound
