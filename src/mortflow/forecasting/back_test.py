"""Forecast from past origins, and score the forecasts against what then happened."""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from mortflow.arrays import Array, Indices
from mortflow.config.forecast_rules import ForecastRules
from mortflow.forecasting.base_period import base_period, shock_years
from mortflow.forecasting.forecasts import Forecast, forecast, limits
from mortflow.forecasting.models import refusal
from mortflow.forecasting.smoothing import weights_of_rates
from mortflow.forecasting.surfaces import FEW_DEATHS, Surface
from mortflow.forecasting.survival import usual_ax, years_lived
from mortflow.forecasting.values import PENSION_AGE
from mortflow.forecasting.walks import Random
from mortflow.tables.schedules import SERIES

COLUMNS = [
    *(*SERIES, "model", "origin", "year", "horizon", "shock", "log_mx_rmse", "from_age", "to_age"),
    *("ex", "ex_lower", "ex_upper", "observed_ex", "ex_error", "covered", "crps"),
    "mx_coverage",
]

SHORTEST_BASE = 10
_FEWEST_YEARS_LIVED = 10


def origins(surface: Surface, rules: ForecastRules) -> list[int]:
    """The last years of data that the forecasts are made from, the latest first."""
    years, found = surface.years, []
    for step in range(rules.origins):
        earlier = years[years <= years[-1] - rules.holdout - step * rules.origin_step]
        if len(earlier) and earlier[-1] - years[0] + 1 >= SHORTEST_BASE:
            found.append(int(earlier[-1]))
    scored = [year for year in found if ((years > year) & (years <= year + rules.holdout)).any()]
    return list(dict.fromkeys(scored))


def back_test(surface: Surface, origin: int, rules: ForecastRules, random: Random) -> pd.DataFrame:
    """A row for each held-out year and each model that the years up to `origin` allow."""
    base = base_period(surface, rules, origin)
    shocks = shock_years(surface, rules.shock_years)["year"]
    frames = [
        score(forecast(base, model, rules, random), surface)
        for model in rules.models
        if not refusal(model, base.surface)
    ]
    if not frames:
        return pd.DataFrame(columns=COLUMNS)
    rows = pd.concat(frames, ignore_index=True)
    return rows.assign(shock=rows["year"].isin(shocks))[COLUMNS]


def score(made: Forecast, surface: Surface) -> pd.DataFrame:
    """One forecast against the years of `surface` that follow its origin.

    `ex` is the years lived from 65 to the end of the ages, which no closing law enters.
    """
    origin, holdout = made.base.origin, made.rules.holdout
    held = (surface.years > origin) & (surface.years <= origin + holdout)
    horizons = surface.years[held] - origin
    central = made.central(holdout)[horizons - 1]
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # a year of zeros
        squares = np.nanmean(_log_errors(central, surface.in_years(held)) ** 2, axis=1)

    reaches = surface.end_age >= PENSION_AGE + _FEWEST_YEARS_LIVED
    counted = surface.age >= min(PENSION_AGE * reaches, surface.age[-1])
    age, width = surface.age[counted], surface.width[counted]

    def lived(rates: Array) -> Array:
        return years_lived(rates, width, usual_ax(rates, age, width, surface.key["sex"]))

    observed = lived(surface.complete_rates()[held][:, counted])
    ex = lived(np.exp(central[:, counted]))
    rates = np.exp(made.paths(holdout)[:, horizons - 1])
    paths = lived(rates[..., counted])
    lower, upper = limits(paths, made.rules.level)
    scores = {
        "model": made.model,
        "origin": origin,
        "year": origin + horizons,
        "horizon": horizons,
        "log_mx_rmse": np.sqrt(squares),
        "from_age": age[0],
        "to_age": surface.end_age,
        "ex": ex,
        "ex_lower": lower,
        "ex_upper": upper,
        "observed_ex": observed,
        "ex_error": ex - observed,
        "covered": np.where(np.isnan(lower), np.nan, (lower <= observed) & (observed <= upper)),
        "crps": crps(paths if len(paths) else ex[None], observed),
        "mx_coverage": _share_of_rates_covered(made, rates, surface.in_years(held)),
    }
    return pd.DataFrame(surface.key | scores)


def _log_errors(central: Array, later: Surface) -> Array:
    """By year and age, and NaN where no one died. Where deaths are few, by year and run of ages.

    There, to score only the cells that had a death would favour the forecast that is highest.
    """
    expected, seen = np.exp(central), later.mx
    if later.deaths is not None and later.usual_deaths < FEW_DEATHS:
        starts = _runs_of_ages(later.deaths.mean(axis=0))
        expected = np.add.reduceat(expected * later.exposure, starts, axis=1)
        seen = np.add.reduceat(later.deaths, starts, axis=1)
    errors: Array = np.log(expected / np.where(seen > 0, seen, np.nan))
    return errors


def _runs_of_ages(deaths: Array) -> Indices:
    """Where each run starts that has enough deaths. The last takes in the ages left over."""
    starts = [0]
    for at in range(1, len(deaths)):
        if min(deaths[starts[-1] : at].sum(), deaths[at:].sum()) >= FEW_DEATHS:
            starts.append(at)
    return np.array(starts)


def _share_of_rates_covered(made: Forecast, rates: Array, later: Surface) -> Array:
    """By year. An interval is for the underlying rate, so the chance in deaths is added to it."""
    if not len(rates):
        return np.full(len(later.years), np.nan)
    random = made.random("observation")
    if later.exposure is None:
        scatter = weights_of_rates(made.base.surface) ** -0.5
        drawn, seen = rates * np.exp(scatter * random.standard_normal(rates.shape)), later.mx
    else:
        drawn = random.poisson(rates * later.exposure).astype(float)
        seen = later.mx * later.exposure
    lower, upper = limits(drawn, made.rules.level)
    inside = (lower - 1e-9 <= seen) & (seen <= upper + 1e-9)
    return np.asarray(inside.sum(axis=1) / np.isfinite(seen).sum(axis=1), dtype=float)


def crps(paths: Array, outcome: Array) -> Array:
    """The continuous ranked probability score, E|X - y| - E|X - X'| / 2, over the first axis."""
    size = len(paths)
    ranks = (2 * np.arange(size) + 1 - size) / size**2
    scores: Array = np.abs(paths - outcome).mean(axis=0) - ranks @ np.sort(paths, axis=0)
    return scores


def scores(rows: pd.DataFrame, by: Sequence[str] = (*SERIES, "model")) -> pd.DataFrame:
    """Means over forecasts, without the years of shock. A forecast is one series' from one origin.

    Its `log_mx_rmse` is taken over all its years and ages before the mean.
    """
    rows = rows[~rows["shock"].astype(bool)]
    rows = rows.assign(square=rows["log_mx_rmse"] ** 2, absolute=rows["ex_error"].abs())
    means = rows.groupby(list(dict.fromkeys([*by, *SERIES, "model", "origin"])), sort=False)[
        ["square", "ex_error", "absolute", "covered", "crps", "mx_coverage"]
    ].mean()
    groups = means.assign(square=means["square"] ** 0.5).reset_index().groupby(list(by), sort=False)
    return groups.agg(
        forecasts=("square", "size"),
        log_mx_rmse=("square", "mean"),
        ex_bias=("ex_error", "mean"),
        ex_mean_absolute_error=("absolute", "mean"),
        coverage=("covered", "mean"),
        crps=("crps", "mean"),
        mx_coverage=("mx_coverage", "mean"),
    ).reset_index()
