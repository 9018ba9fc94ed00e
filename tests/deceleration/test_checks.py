import numpy as np
import pytest
import statsmodels.api as sm
from deceleration.calibration import (
    AGE,
    HAZARDS,
    SIZES,
    analyse,
    flags,
    heaped,
    simulate,
    with_centenarians_times,
)
from scipy.stats import chi2

from mortflow.fitting.dispersion import scatter


@pytest.mark.parametrize("lives", SIZES)
def test_clean_cohorts_are_flagged_at_most_five_per_cent_of_the_time(lives):
    shares = [flags(simulate(truth, lives, 150))["flagged"] for truth in HAZARDS]
    assert 0 < np.mean(shares) <= 0.05


def test_a_smooth_curve_that_no_law_fits_raises_no_flag():
    observed = simulate("no_law", 5_000_000, 200)
    best = analyse(observed.take(slice(5))).fits["logistic"].qx(AGE)
    expected = observed.alive[:5] * best
    misfit = ((observed.deaths[:5] - expected) ** 2 / (expected * (1 - best))).sum(axis=1)
    assert np.median(misfit) > chi2.isf(0.01, 21)
    assert flags(observed)["flagged"] <= 0.05


@pytest.mark.parametrize(
    ("lives", "share", "ages"),
    [
        (10_000, 0.1, (85, 90, 95, 100)),
        (500_000, 0.02, (85, 90, 95, 100)),
        (50_000, 0.2, (90, 100)),
        (50_000, 0.3, (100,)),
    ],
)
def test_invented_heaping_is_flagged(lives, share, ages):
    assert flags(heaped(simulate("kannisto", lives, 50), share, ages))["heaping_flagged"] >= 0.95


def test_hard_winters_are_dispersion_and_not_heaping():
    found = flags(simulate("kannisto", 500_000, 300, winters=0.03))
    assert found["dispersion_flagged"] > 0.95
    assert found["heaping_flagged"] <= 0.05


def test_tripled_centenarians_are_flagged():
    inflated = with_centenarians_times(simulate("kannisto", 20_000, 50), 3)
    assert flags(inflated)["centenarians_flagged"] >= 0.95


def test_centenarians_who_die_too_slowly_are_flagged():
    observed = simulate("kannisto", 50_000, 20)
    for place in np.flatnonzero(AGE >= 100):
        observed.alive[:, place] = observed.alive[:, place - 1] - observed.deaths[:, place - 1]
        observed.deaths[:, place] = 0.2 * observed.alive[:, place]
    assert flags(observed)["centenarians_flagged"] == 1


def test_dispersion_is_that_of_statsmodels():
    observed = simulate("logistic", 100_000, 1, winters=0.02)
    outcomes = np.column_stack([observed.deaths[0], observed.alive[0] - observed.deaths[0]])
    family = sm.families.Binomial(sm.families.links.CLogLog())
    fit = sm.GLM(outcomes, np.vander((AGE - 92) / 12, 7), family).fit()
    dispersion = scatter(observed).dispersion[0]
    assert dispersion == pytest.approx(fit.pearson_chi2 / fit.df_resid, rel=1e-3)


def test_a_check_that_cannot_be_made_has_no_p_value_and_no_flag():
    table = analyse(simulate("kannisto", 20, 5), laws="gompertz").checks()
    assert table.filter(like="p_value").isna().all(axis=None)
    assert not table["flagged"].any()
