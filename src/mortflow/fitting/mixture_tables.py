"""From a data set to the rates that a mixture is fitted to, and from its fits to tidy rows."""

from math import ceil

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.config.fields import Bounds
from mortflow.fitting.fits import Fits
from mortflow.fitting.mixtures import bic
from mortflow.fitting.wald import standard_errors
from mortflow.laws.mixture_formulas import Form, survivors
from mortflow.laws.mixtures import median_lifetimes
from mortflow.lifetables.conversions import rate_from_probability
from mortflow.lifetables.rates import column, interval_rates
from mortflow.tables.schedules import Key, keys_of

SPARE_AGES = 1
"""A model is fitted only where the ages outnumber its parameters by this many."""

FIT_COLUMNS = [
    *("groups", "parameters", "age_origin", "ages", "ages_left_out"),
    *("loss", "rss", "bic", "status", "starts", "agreed"),
]
SUBPOPULATION_COLUMNS = [
    *("groups", "subpopulation", "age_origin", "rho", "m0", "beta"),
    *("rho_std_error", "m0_std_error", "beta_std_error", "median_age", "beta_identified"),
]

_DIED_OUT = 1e-3


def rates_to_fit(table: pd.DataFrame, ages: Bounds, q_as_m: bool = False) -> pd.DataFrame:
    """Keys, age, width and mx of the closed groups within `ages`, with any deaths and exposure.

    Probabilities become m = q / (1 - q/2) at every single age, infancy included, as in the model
    itself. A q of 1 that merely ends a published table is no rate.
    """
    rates = interval_rates(table)
    width, qx = column(rates, "width"), column(rates, "qx")
    closed = np.isfinite(width)
    mx = rate_from_probability(qx, np.where(closed, width, 1))
    mx = np.where(rates["basis"] == "exposure", column(rates, "mx"), mx)
    published = column(table, "mx")
    mx = qx if q_as_m else np.where(np.isnan(published), mx, published)
    rates["mx"] = np.where((qx == 1) & (rates["basis"] != "alive"), np.nan, mx)
    counts = ["deaths", "exposure"] if "exposure" in table else []
    wanted = closed & (rates["age"] >= ages.first) & (rates["age"] < ages.last + 1)
    return rates.loc[wanted, [*keys_of(table), "age", "width", "mx", *counts]]


def most_groups(ages: int) -> int:
    """The most subpopulations that this many ages can carry."""
    return (ages - SPARE_AGES + 1) // 3


def log_residuals(observed: Array, fitted: Array) -> Array:
    """ln m observed minus ln m fitted; NaN where nobody died."""
    with np.errstate(all="ignore"):
        return np.log(np.where(observed > 0, observed, np.nan) / fitted)


def fit_rows(keys: list[Key], fits: Fits, groups: float) -> pd.DataFrame:
    """A row for each schedule. `rss` is on ln m whatever the objective."""
    observed = fits.problem.observed
    residuals = log_residuals(observed.rates(), fits.mx(observed.age, observed.width))
    squares = not fits.problem.objective.likelihood
    return pd.DataFrame(keys).assign(
        groups=groups,
        parameters=fits.law.size,
        age_origin=fits.age_origin,
        ages=fits.cells,
        ages_left_out=len(observed.age) - fits.cells,
        loss=fits.loss,
        rss=fits.loss if squares else np.nansum(residuals**2, axis=1) + 0 * fits.loss,
        bic=bic(fits),
        status=fits.status,
        starts=fits.tried,
        agreed=fits.agreed,
    )


def subpopulation_rows(keys: list[Key], fits: Fits, form: Form) -> pd.DataFrame:
    """A row for each subpopulation of each schedule.

    `median_age` is NaN for one that mostly outlives the fitted ages. Beta is not identified in
    one that dies out within its first year, or in the discrete form within its first two.
    """
    estimates, errors = fits.estimates, standard_errors(fits)
    groups = estimates.shape[1] // 3
    alive = survivors(estimates, form, max(ceil(fits.problem.span[1]), 2))
    alive = (alive / alive[..., :1]).reshape(-1, alive.shape[-1])
    rows = pd.DataFrame(keys).merge(
        pd.DataFrame({"subpopulation": range(1, groups + 1)}), how="cross"
    )
    for first, name in enumerate(("rho", "m0", "beta")):
        rows[name] = estimates[:, first::3].ravel()
        rows[f"{name}_std_error"] = errors[:, first::3].ravel()
    capped = (alive[:, 2] < 1e-50) & (form == "discrete")
    return rows.assign(
        groups=groups,
        age_origin=fits.age_origin,
        median_age=fits.age_origin + median_lifetimes(alive),
        beta_identified=(alive[:, 1] > _DIED_OUT) & ~capped,
    )[[*keys[0], *SUBPOPULATION_COLUMNS]]
