import numpy as np
import pandas as pd
import pytest
from deceleration.calibration import SIZES, analyse, rejections, simulate
from scipy.stats import binomtest, chi2
from statsmodels.stats.multitest import multipletests

from mortflow.studies.deceleration.significance import BEARD, LOGISTIC, adjusted
from mortflow.studies.deceleration.verdicts import with_verdicts


def agrees_with_five_per_cent(share, count, alternative="two-sided"):
    return binomtest(round(share * count), count, 0.05, alternative).pvalue > 0.01


def test_the_p_value_is_half_the_chi_square_tail_and_one_on_the_boundary():
    assert BEARD.p_value(np.array([2.47, 9.0])) == pytest.approx(chi2.sf([2.47, 9], 1) / 2)
    assert BEARD.p_value(0.0) == LOGISTIC.p_value(0.0) == 1
    assert BEARD.critical_ratio(0.05) == pytest.approx(chi2.isf(0.1, 1))


@pytest.mark.parametrize("lives", SIZES[1:])
def test_large_gompertz_cohorts_are_rejected_five_per_cent_of_the_time(lives):
    ratios = BEARD.ratio_on(simulate("gompertz", lives, 3000))
    assert agrees_with_five_per_cent(np.mean(BEARD.p_value(ratios) <= 0.05), 3000)


@pytest.mark.slow
def test_small_gompertz_cohorts_are_rejected_five_per_cent_of_the_time():
    p = analyse(simulate("gompertz", 500, 600), laws="gompertz", simulations=39).p_values_of(
        "beard"
    )
    assert agrees_with_five_per_cent(np.mean(p <= 0.05), 600)
    assert binomtest((p <= 0.25).sum(), 600, 0.25).pvalue > 0.01


def test_the_second_test_holds_its_level_where_half_the_tail_would_not():
    ratios = LOGISTIC.ratio_on(simulate("gompertz", 500_000, 1000))
    assert np.mean(chi2.sf(ratios, 1) / 2 <= 0.05) > 0.07
    assert agrees_with_five_per_cent(np.mean(LOGISTIC.p_value(ratios) <= 0.05), 1000, "greater")


def test_only_the_second_test_is_sure_to_see_a_slowdown_that_follows_a_quickening():
    found = rejections("logistic", 50_000, 60)
    assert found["logistic"] > 0.8 > found["beard"]


def test_a_simulated_p_value_is_near_the_formula_in_a_large_cohort():
    observed = simulate("kannisto", 5000, 4)
    formula = analyse(observed, laws="gompertz").p_values_of("beard")
    simulated = analyse(
        observed, laws="gompertz", simulations=499, simulate_below=10**6
    ).p_values_of("beard")
    assert (simulated != formula).any()
    # A simulation stops at 50 ratios as large as the cohort's own.
    draws = np.minimum(499, 50 / formula)
    assert (np.abs(simulated - formula) < 3 * np.sqrt(formula * (1 - formula) / draws)).all()


def test_allowing_for_dispersion_restores_the_level_that_hard_winters_break():
    tests = analyse(simulate("gompertz", 500_000, 400, winters=0.02), laws="gompertz").tests()
    assert (tests["p_value"] <= 0.05).mean() > 0.15
    assert agrees_with_five_per_cent((tests["dispersed_p_value"] <= 0.05).mean(), 400, "greater")


def test_adjusted_p_values_are_benjamini_and_hochbergs_without_the_untested():
    p = np.array([0.001, 0.04, np.nan, 0.03, 1.0, 0.012])
    expected = multipletests(p[~np.isnan(p)], method="fdr_bh")[1]
    assert adjusted(p) == pytest.approx(np.insert(expected, 2, np.nan), nan_ok=True)


def test_verdicts_follow_the_adjusted_p_values():
    tests = pd.DataFrame(
        {"p_value": [0.001, 1, 0.04, np.nan], "logistic_p_value": [0.5, 0.001, 0.5, np.nan]}
    )
    tests = tests.assign(dispersed_p_value=np.nan, logistic_dispersed_p_value=np.nan)
    verdicts = with_verdicts(tests, 0.05)["verdict"]
    assert list(verdicts) == ["slows", "slows_late", "not_shown", "untested"]


def test_a_verdict_allows_for_dispersion_and_for_the_other_schedules_together():
    """The second row would pass either adjustment alone."""
    tests = pd.DataFrame({"p_value": [1e-9, 0.001, 0.9], "dispersed_p_value": [1e-4, 0.04, 0.9]})
    judged = with_verdicts(tests.assign(logistic_p_value=1, logistic_dispersed_p_value=1), 0.05)
    assert list(judged["undispersed_verdict"]) == ["slows", "slows", "not_shown"]
    assert list(judged["verdict"]) == ["slows", "not_shown", "not_shown"]
    assert judged["dispersed_adjusted_p_value"][1] == pytest.approx(0.06)
