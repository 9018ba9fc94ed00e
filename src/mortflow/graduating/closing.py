"""The join between graduated rates and a law, which carries a table beyond its data."""

import numpy as np

from mortflow.arrays import Array
from mortflow.fitting.fits import fit_law
from mortflow.fitting.observed import Observed
from mortflow.graduating.experience import Experience
from mortflow.laws.law import Law
from mortflow.lifetables.closure import ENOUGH_DEATHS, OLD_AGE

JOIN_YEARS = 5
"""The years over which the slope of ln m passes from the graduation's to the law's."""
YOUNGEST_JOIN = 50
"""Younger ages say too little about old age for a table to be closed."""
LATEST_JOIN = 105
"""For a surface, whose years together have deaths at ages where each alone has next to none."""

_FITTED_YEARS, _YOUNGEST_FITTED, _FEWEST_FITTED = 20, 30, 5
_INTO_OPEN_GROUP = 5
_STATIONARY_LIVES = 1e5
_OLDEST_FOLLOWED = 120
"""Later a law may turn down or overflow, so there the rate is held."""


def end_of_data(experience: Experience) -> float:
    """The first age past the closed cells that have exposure."""
    closed = experience.used & np.isfinite(experience.width)
    return float((experience.age + experience.width)[closed].max())


def first_thin_age(experience: Experience) -> float:
    """The age from which too few deaths are left, in closed cells or beyond them."""
    deaths = np.where(experience.used, experience.deaths, 0).sum(axis=0)
    left = np.cumsum(deaths[::-1])[::-1]
    thin = experience.age[(left < ENOUGH_DEATHS) & experience.begins.any(axis=0)]
    return float(thin.min(initial=end_of_data(experience)))


def usual_join(experience: Experience) -> float:
    """Where the data stop or grow thin. A full open group still sets the level of a few ages."""
    end, thin = end_of_data(experience), first_thin_age(experience)
    open_deaths = experience.deaths[experience.used & np.isinf(experience.width)].sum()
    if open_deaths >= ENOUGH_DEATHS and end < LATEST_JOIN:
        return min(max(end + _INTO_OPEN_GROUP, OLD_AGE + _INTO_OPEN_GROUP), LATEST_JOIN)
    if len(experience.keys) > 1:
        thin = min(thin, LATEST_JOIN)
    return min(max(thin, OLD_AGE, experience.age[0] + _FEWEST_FITTED), end)


def joined(log_mx: Array, age: Array, join: float, law: Law) -> Array:
    """(years, ages): `log_mx` below `join`, and from there on a curve that rises as `law` does.

    The law is fitted to the old ages before the join, each weighed by the deaths of the life table.
    Slopes are blended, not levels, so that rates which rise on both sides rise in between.
    A year that cannot be closed has NaN from the join on.
    """
    at = int(join - age[0])
    closed = np.where(age < join, log_mx, np.nan)
    fitted = (age < join) & (age >= max(min(OLD_AGE, join - _FITTED_YEARS), _YOUNGEST_FITTED))
    if join < YOUNGEST_JOIN or fitted.sum() < max(law.size, 2):
        return closed
    rates = np.exp(log_mx[:, fitted])
    hazard = np.minimum(rates, 1)
    lived = _STATIONARY_LIVES * np.exp(hazard / 2 - np.cumsum(hazard, axis=1))
    table = Observed(age[fitted], np.ones(fitted.sum()), deaths=lived * rates, exposure=lived)
    with np.errstate(all="ignore"):
        of_law = np.diff(np.log(fit_law(law, table, "poisson").mx(age[at - 1 :])), axis=1)
    own = log_mx[:, at - 1 : at] - log_mx[:, at - 2 : at - 1]
    share = np.minimum(np.arange(1, of_law.shape[1] + 1) / JOIN_YEARS, 1)
    slopes = np.where(np.isfinite(of_law), own + share * (of_law - own), np.nan)
    slopes[:, age[at:] > _OLDEST_FOLLOWED] = 0
    closed[:, at:] = log_mx[:, at - 1 : at] + np.cumsum(slopes, axis=1)
    return closed
