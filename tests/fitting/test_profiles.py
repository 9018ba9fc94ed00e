import cohorts
import numpy as np
import pytest
import slow_search
from scipy import optimize

from mortflow.fitting.fits import fit_law
from mortflow.fitting.profiles import profile_curves, profile_intervals
from mortflow.fitting.wald import covariance
from mortflow.laws.registry import built_in

HALF_CHI_SQUARE = 1.920729


def fitted(name, *sample):
    return fit_law(built_in()[name], cohorts.observed(*sample), "binomial", 79)


@pytest.mark.parametrize("name", ["beard", "lynch_brown"])
def test_at_each_limit_scipy_finds_the_likelihood_down_by_the_threshold(name):
    deaths, alive = cohorts.simulated(400_000, 1)
    fit = fitted(name, (deaths, alive))
    estimate, spread = fit.estimates[0], covariance(fit)[0]
    z = np.arange(1, 26)[:, None] + (slow_search.NODES + 1) / 2

    def loss(steps, place, value):
        lean = spread[place] / spread[place, place]
        point = estimate + np.linalg.cholesky(spread) @ steps
        point += lean * (value - point[place])
        total = fit.law(z, *point) @ slow_search.WEIGHTS / 2
        return ((alive - deaths) * total - deaths * np.log(-np.expm1(-total))).sum() - fit.loss[0]

    for limits in profile_intervals(fit):
        for place, value in enumerate(limits[0]):
            start = np.zeros(len(estimate))
            fall = optimize.minimize(loss, start, (place, value), "BFGS", jac="3-point").fun
            assert fall == pytest.approx(HALF_CHI_SQUARE, abs=0.01)


def test_intervals_cover_the_truth_about_as_often_as_they_claim():
    fit = fitted("kannisto", *(cohorts.simulated(2000, seed) for seed in range(600)))
    lower, upper = profile_intervals(fit)
    covered = ((lower < [0.095, 0.105]) & (upper > [0.095, 0.105])).mean(axis=0)
    assert covered == pytest.approx([0.95, 0.95], abs=0.03)


def test_an_interval_stops_at_a_bound_and_is_endless_along_a_ridge():
    cohort = cohorts.simulated(3000, 2)
    lower, upper = profile_intervals(fitted("makeham", cohort))
    assert lower[0, 2] == 0 < upper[0, 2] < 0.1
    fit = fitted("lynch_brown", *(cohorts.simulated(8000, seed) for seed in range(6)))
    upper = profile_intervals(fit, only=["beta"])[1][fit.status == "ok"]
    assert np.isinf(upper[:, 1]).any()
    assert np.isnan(upper[:, 0]).all()


def test_the_curve_crosses_the_threshold_at_the_limits():
    fit = fitted("gompertz", cohorts.simulated(5000, 3))
    limits = tuple(side[0, 1] for side in profile_intervals(fit))
    values, falls = profile_curves(fit, 0, profile_intervals(fit))["beta"]
    assert np.interp(limits, values, falls) == pytest.approx(HALF_CHI_SQUARE, abs=0.01)


@pytest.mark.parametrize("law", ["beard", "log_quadratic"])
def test_a_parameters_limits_do_not_depend_on_which_others_are_profiled(law):
    fit = fitted(law, cohorts.simulated(5000, 3))
    together = np.array(profile_intervals(fit))
    assert np.isfinite(together).any()
    for place, name in enumerate(fit.law.parameters):
        alone = np.array(profile_intervals(fit, only=[name]))
        np.testing.assert_array_equal(alone[..., place], together[..., place])
