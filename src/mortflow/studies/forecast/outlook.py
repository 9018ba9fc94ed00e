"""One series' forecasts by every model, and all that follows from them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mortflow.config.forecast_rules import FITTED_MODELS
from mortflow.errors import MortflowError
from mortflow.forecasting import fit_tables
from mortflow.forecasting.base_period import base_period
from mortflow.forecasting.cautions import cautions
from mortflow.forecasting.forecasts import Forecast, forecast
from mortflow.forecasting.models import refusal
from mortflow.forecasting.surfaces import Surface, base_length
from mortflow.forecasting.values import cohort_tables, period_tables
from mortflow.studies.forecast import annuity, expectancy
from mortflow.studies.forecast.settings import Settings
from mortflow.studies.study import Study

Rows = Iterator[tuple[str, pd.DataFrame]]


def outlook(study: Study[Settings], surface: Surface) -> Rows:
    """Pieces of the study's tables, each with its table's name."""
    settings = study.settings
    base = base_period(surface, settings)
    made = []
    for model in settings.models:
        if reason := refusal(model, base.surface):
            yield _left_out(surface, model, "forecast", reason)
        else:
            made.append(forecast(base, model, settings, study.random))
    recent = surface.in_years(surface.years > base.origin - base_length(settings))
    yield "observed", recent.rows(recent.years, mx=recent.mx)
    yield "shocks", base.shocks
    yield "summary", _extent(made[0])
    said = [(each.check, each.model or "", each.sentence) for each in cautions(made)]
    yield (
        "cautions",
        pd.DataFrame(said, columns=["check", "model", "caution"]).assign(**surface.key),
    )
    yield "rate_paths", _rate_paths(made[0], settings.kept_paths)
    for each in made:
        yield from _rates_and_fits(each)
    try:
        yield from list(_lives_by_the_lead(study, made[0], surface, recent))
    except MortflowError as error:
        yield _left_out(surface, settings.lead, "life_expectancy", error.cause)
        return
    for each in made[1:]:
        try:
            found, reason = expectancy.attainable(each, study.laws[settings.closure])
        except MortflowError as error:
            yield _left_out(surface, each.model, "life_expectancy", error.cause)
            continue
        yield "values", expectancy.checked(found)
        if reason:
            yield _left_out(surface, each.model, "some_cohorts", reason)


def _rates_and_fits(made: Forecast) -> Rows:
    yield "forecasts", made.rates()
    yield "members", made.members()
    if made.model in FITTED_MODELS:
        (fit,) = made.fits
        yield "fits", fit_tables.summary([fit])
        yield "parameters", fit_tables.terms(fit)
        yield "residuals", fit_tables.residuals(fit)
        yield "mean_residuals", fit_tables.mean_residuals(fit)


def _lives_by_the_lead(
    study: Study[Settings], made: Forecast, surface: Surface, recent: Surface
) -> Rows:
    law = study.laws[study.settings.closure]
    found, reason = expectancy.attainable(made, law)
    if reason:
        yield _left_out(surface, made.model, "some_cohorts", reason)
    rows = expectancy.checked(found)
    yield "values", rows
    yield "fans", expectancy.fans(found, rows)
    yield "paths", found.path_table().astype(dict.fromkeys(found.measures, "float32"))
    yield "history", expectancy.history(made, recent, law)
    yield "alternatives", expectancy.alternatives(study, made, surface)
    impossible = rows[rows["check"] == "impossible"]
    period = period_tables(made, law).drop(columns="model")
    years = impossible.loc[impossible["basis"] == "period", "year"]
    yield "life_tables", period[~period["year"].isin(years)]
    try:
        cohort = cohort_tables(made, law).drop(columns="model")
    except MortflowError:  # for the `reason` given above
        return
    lost = impossible[
        (impossible["basis"] == "cohort") & (impossible["age"] == cohort["age"].min())
    ]
    yield "cohort_life_tables", cohort[~cohort["cohort"].isin(lost["year"] - lost["age"])]
    if study.settings.interest is not None:
        yield "annuity_variants", annuity.under_each_closure(study, made)
        yield "annuity_sources", annuity.by_chance(made, law, cohort, study.settings.interest)


def _extent(made: Forecast) -> pd.DataFrame:
    surface = made.base.surface
    extent = {
        "model": made.model,
        "first_age": surface.age[0],
        "end_age": surface.end_age,
        "counted": surface.counted,
        "base_first": surface.years[0],
        "base_last": surface.years[-1],
        "base_years": len(surface.years),
        "origin": made.base.origin,
        "kept_excess": made.base.last_excess,
        "year": made.years()[-1],
    }
    return pd.DataFrame([made.key | extent])


def _rate_paths(made: Forecast, kept: int) -> pd.DataFrame:
    mx = np.exp(made.paths()[:kept])
    rows = made.base.surface.rows(np.tile(made.years(), len(mx)), mx=mx).astype({"mx": "float32"})
    return rows.assign(path=np.repeat(np.arange(len(mx)) + 1, mx.shape[1] * mx.shape[2]))


def _left_out(surface: Surface, model: str, lacks: str, reason: str) -> tuple[str, pd.DataFrame]:
    row = {"model": model, "lacks": lacks, "reason": reason.removesuffix(".")}
    return "left_out", pd.DataFrame([surface.key | row])
