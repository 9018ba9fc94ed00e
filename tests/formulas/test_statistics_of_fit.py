"""Statistics against statsmodels and SciPy, on data where a near miss gives another answer."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.genmod import families
from statsmodels.genmod.generalized_linear_model import GLM

from mortflow.config.fields import Bounds
from mortflow.fitting import comparison, mixtures, wald
from mortflow.fitting.fits import fit_law
from mortflow.fitting.observed import Observed
from mortflow.laws.catalogue.old_age import gompertz, makeham
from mortflow.lifetables import brass
from mortflow.studies.deceleration.averaging import akaike_weights
from mortflow.studies.trends.lines import gompertz_lines

AGE = np.arange(80.0, 92)
ALIVE = np.linspace(3000, 800, len(AGE)).round()
DEATHS = np.random.default_rng(1).binomial(ALIVE.astype(int), 0.06 * np.exp(0.1 * (AGE - 80)))
COHORT = Observed(AGE, np.ones(len(AGE)), deaths=DEATHS[None], alive=ALIVE[None])


@pytest.fixture(scope="module")
def fits():
    return comparison.fit_rivals([gompertz, makeham], COHORT, 79)


def test_aic_and_bic_are_those_of_the_same_model_in_statsmodels(fits):
    """Gompertz's law is a line in the complementary log-log of q."""
    family = families.Binomial(families.links.CLogLog())
    outcomes, terms = np.repeat([1, 0], len(AGE)), np.vander(np.tile(AGE, 2), 2)
    theirs = GLM(outcomes, terms, family, freq_weights=np.append(DEATHS, ALIVE - DEATHS)).fit()
    ours = {name: values[0, 0] for name, values in comparison.criteria(fits).items()}
    assert ours["log_likelihood"] == pytest.approx(theirs.llf, abs=1e-4)
    assert ours["aic"] == pytest.approx(theirs.aic, abs=1e-4)
    assert ours["bic"] == pytest.approx(2 * np.log(ALIVE[0]) - 2 * theirs.llf, abs=1e-4)
    by_ages = 2 * np.log(len(AGE)) - 2 * theirs.llf
    assert mixtures.bic(fits["gompertz"])[0] == pytest.approx(by_ages, abs=1e-4)


def test_dispersion_shrinks_a_gain_in_likelihood_but_not_the_charge_for_a_parameter(fits):
    gain = fits["gompertz"].loss[0] - fits["makeham"].loss[0]
    behind = comparison.delta_qaic(fits, np.array([4.0]))[0]
    assert behind[1] - behind[0] == pytest.approx(2 - 2 * gain / 4, abs=1e-3)


def test_akaike_weights_are_likelihoods_with_a_factor_of_e_for_each_parameter(fits):
    gain = fits["gompertz"].loss[0] - fits["makeham"].loss[0]
    simple, larger = akaike_weights(fits)[0]
    assert larger / simple == pytest.approx(np.exp(gain - 1), rel=1e-3)


def test_the_bic_of_least_squares_charges_the_log_of_the_ages_for_each_parameter():
    assert mixtures.squares_bic(50.0, 50, 3) == pytest.approx(3 * np.log(50))


def test_the_residual_variance_of_least_squares_is_per_spare_age():
    fit = fit_law(gompertz, COHORT, "log_squares", 79)
    assert wald.dispersion(fit)[0] == pytest.approx(fit.loss[0] / (len(AGE) - 2))


def test_brasss_r_squared_is_the_share_of_variance_explained():
    standard, logits = np.arange(5.0), np.array([0.0, 2, 1, 4, 3])
    assert brass.relate(logits, standard).r_squared == pytest.approx(0.64)


def test_brasss_logit_is_half_the_log_odds_of_having_died():
    assert brass.logit(np.array([0.2])) == pytest.approx(np.log(2))


def test_a_gompertz_line_through_wide_groups_has_scipys_statistics():
    age = np.arange(30.0, 90, 5)
    log_qx = -9 + 0.07 * (age + 2) + 0.6 * np.sin(age / 7)
    rates = pd.DataFrame({"age": age, "width": 5.0, "qx": 1 - (1 - np.exp(log_qx)) ** 5})
    lines, _ = gompertz_lines(rates.assign(population="x", sex="male"), Bounds(30, 90), 0.95)
    line, theirs = lines.iloc[0], stats.linregress(age + 2, log_qx)
    residuals = log_qx - theirs.intercept - theirs.slope * (age + 2)
    assert theirs.rvalue < 0.97
    assert line["r_squared"] == pytest.approx(theirs.rvalue**2)
    assert line["intercept"] == pytest.approx(theirs.intercept)
    assert np.exp(theirs.slope * line["doubling_time"]) == pytest.approx(2)
    assert line["durbin_watson"] == pytest.approx(sum(np.diff(residuals) ** 2) / sum(residuals**2))


def test_a_slope_has_changed_only_if_its_interval_clears_that_of_its_own_series_first():
    age = np.arange(30.0, 60)
    slopes = {("male", 1): 0.07, ("male", 2): 0.0701, ("male", 3): 0.06, ("female", 3): 0.09}
    rates = pd.concat(
        pd.DataFrame(
            {"sex": sex, "year": year, "age": age, "qx": np.exp(b * age - 9 + 0.02 * (-1) ** age)}
        )
        for (sex, year), b in slopes.items()
    )
    lines, _ = gompertz_lines(rates.assign(population="x", width=1.0), Bounds(30, 90), 0.95)
    assert lines.loc[lines["slope_changed"], ["sex", "year"]].to_numpy().tolist() == [["male", 3]]
