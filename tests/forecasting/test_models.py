"""The six models against StMoMo 0.4.1 and statsmodels."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from reference import DATA, needs_data
from simulated_years import AGE, forecast_of, simulated

import mortflow
from mortflow.config.forecast_rules import FITTED_MODELS, ForecastRules
from mortflow.forecasting import fit_tables
from mortflow.forecasting.fitter import fit, refit
from mortflow.forecasting.surfaces import surfaces

STMOMO = {  # deviance, parameters and m(70, 1995) for Swedish males of 55-89 in 1970-2019
    "lee_carter": (1935.261, 118, 0.0286854),
    "cbd": (3643.369, 100, 0.0290697),
    "apc": (2728.785, 160, 0.0286156),
    "m7": (1547.231, 225, 0.0287467),
    "plat": (1611.164, 208, 0.0283507),
    "renshaw_haberman": (1569.947, 194, 0.0286998),
}


@pytest.fixture(scope="module")
def sweden():
    data = mortflow.read(DATA / "hmd/SWE/Deaths_1x1.txt.gz", years="1970-2019")
    _, males = surfaces(data, ForecastRules(ages="55-89"), "Sweden")
    return males


@needs_data
@pytest.mark.parametrize("model", STMOMO)
def test_fits_are_stmomos(sweden, model):
    deviance, parameters, rate = STMOMO[model]
    fitted = fit(sweden, model)
    assert (fitted.status, fitted.parameters) == ("ok", parameters)
    found = np.exp(fitted.log_mx[1995 - 1970, 70 - 55])
    if model == "renshaw_haberman":  # StMoMo's deviance is only a bound on the least
        assert deviance - 1 < fitted.deviance <= deviance
        assert found == pytest.approx(rate, rel=1e-3)
    else:
        assert fitted.deviance == pytest.approx(deviance, abs=1e-3)
        assert found == pytest.approx(rate, abs=1e-7)


@needs_data
@pytest.mark.parametrize(("model", "rate"), [("lee_carter", 0.0187117), ("cbd", 0.0211814)])
def test_central_forecasts_are_stmomos(sweden, model, rate):
    rates = forecast_of(sweden, model, horizon=20).rates().set_index(["age", "year"])
    assert rates["mx"][75, 2039] == pytest.approx(rate, abs=1e-7)


@pytest.mark.parametrize("model", STMOMO)
def test_parameters_are_counted_as_stmomo_counts_them_and_keep_their_constraints(model):
    fitted = fit(simulated(range(1970, 2020), np.arange(55.0, 90)), model)
    terms, design = fitted.terms, fitted.design
    assert fitted.parameters == STMOMO[model][1]
    if design.bilinear:
        assert terms.b.sum() == pytest.approx(1)
    if design.structure.static:
        assert terms.k.sum(axis=-1) == pytest.approx(0, abs=1e-7)
    if design.has_cohorts:
        assert fitted.cells == 35 * 50 - 12
        trend = np.polyfit(design.cohorts - 1920, terms.g[0], design.structure.cohort_degree)
        assert trend == pytest.approx(0, abs=1e-7)


def test_apc_has_the_deviance_and_bic_of_a_glm():
    surface = simulated(range(2008, 2020), AGE[:10])
    fitted = fit(surface, "apc")
    used = fitted.design.used
    year, age = np.nonzero(used)
    ages, years, cohorts = (at[:, None] == np.unique(at) for at in (age, year, year - age))
    matrix = np.hstack([ages, years[:, 1:], cohorts[:, 2:]]) * 1.0
    family, exposure = sm.families.Poisson(), surface.exposure[used]
    theirs = sm.GLM(surface.deaths[used], matrix, family, exposure=exposure).fit()
    assert fitted.deviance == pytest.approx(theirs.deviance)
    assert fitted.bic == pytest.approx(theirs.bic_llf)
    assert fitted.dispersion == pytest.approx(theirs.pearson_chi2 / theirs.df_resid)


def test_lee_carter_on_rates_alone_is_the_first_singular_component():
    surface = replace(simulated(), deaths=None, exposure=None)
    log_mx = np.log(surface.mx)
    sizes = np.linalg.svd(log_mx - log_mx.mean(axis=0), compute_uv=False)
    fitted = fit(surface, "lee_carter")
    assert fitted.objective == "log_squares"
    assert fitted.deviance == pytest.approx((sizes[1:] ** 2).sum())


def test_refits_scatter_as_the_deaths_imply():
    surface = simulated()
    fitted = fit(surface, "lee_carter")
    a = refit(fitted, 200, np.random.default_rng(1))[:, fitted.design.a]
    ratios = a.std(axis=0) * np.sqrt(surface.deaths.sum(axis=0))
    assert ratios.mean() == pytest.approx(1, abs=0.07)


def test_residuals_show_a_cohort_that_the_model_lacks():
    born = np.arange(1990, 2020)[:, None] - AGE
    surface = simulated(raised=0.1 * (born == 1930))
    z = {
        model: fit_tables.mean_residuals(fit(surface, model)).set_index(["by", "at"])["z"].abs()
        for model in ("lee_carter", "apc")
    }
    assert z["lee_carter"].idxmax() == ("cohort", 1930)
    assert z["lee_carter"].max() > 8 > 4 > z["apc"].max()


@pytest.mark.parametrize("model", FITTED_MODELS)
def test_a_year_without_deaths_is_flagged_and_stays_finite(model):
    surface = simulated(range(2005, 2020), people=4e4)
    surface.deaths[6] = surface.mx[6] = 0
    fitted = fit(surface, model)
    assert fitted.status == "unidentified"
    assert np.isfinite(fitted.log_mx[fitted.design.used]).all()
