"""Small cases that can be worked by hand, or by SciPy."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mortflow.lifetables import measures
from mortflow.lifetables.building import life_tables
from mortflow.lifetables.conversions import ax_under_constant_hazard
from mortflow.lifetables.uncertainty import with_intervals
from mortflow.records.intervals import interval
from mortflow.studies.estimator_simulation.performance import Draws, performance
from mortflow.studies.rate_estimation.standard import actual_and_expected
from mortflow.studies.tallies import Moments
from mortflow.studies.trends import projection

KEYS = {"population": "x", "sex": "total"}


def test_the_interval_of_life_expectancy_has_its_level():
    row = with_intervals(pd.DataFrame({"ex": [70.0]}), pd.Series([2.0]), 0.9).iloc[0]
    assert (row["ex_lower"], row["ex_upper"]) == pytest.approx(stats.norm.interval(0.9, 70, 2))


def test_the_mode_is_the_middle_of_the_group_with_most_deaths_per_year_of_age():
    ages = {"age": [60, 70, 72, 82, 92], "width": [10, 2, 10, 10, np.inf]}
    rates = {"mx": [0.01, 0.15, 0.1, 0.2, 0.4]}
    table = life_tables(pd.DataFrame(KEYS | ages | rates))
    assert table["dx"].idxmax() == 2
    assert measures.summary(table)["modal_age"] == 71


def test_the_ratio_of_q_is_the_next_age_over_this_one():
    rates = pd.DataFrame(KEYS | {"age": [80, 81, 82], "width": 1.0, "qx": [0.1, 0.12, 0.15]})
    assert list(measures.by_age(life_tables(rates))["q_ratio"][:2]) == pytest.approx([1.2, 1.25])


@pytest.mark.parametrize("hazard", [5e-5, 0.5])
def test_the_years_lived_by_the_dying_are_the_mean_of_a_cut_exponential(hazard):
    mean = stats.truncexpon.mean(hazard, scale=1 / hazard)
    assert ax_under_constant_hazard(np.array([hazard]), np.ones(1)) == pytest.approx(mean, abs=1e-7)


def test_the_error_of_a_mean_falls_with_the_root_of_the_count():
    values, moments = np.array([1.0, 2, 4, 9]), Moments(1)
    moments.add(values[:, None])
    assert moments.std_error == pytest.approx(stats.sem(values))


def test_a_narrow_interval_for_q_is_the_normal_one_and_no_deaths_give_poissons_limit():
    lower, upper = interval(np.array([0.6, 0]), np.array([1e-5, 0]), np.array([9.0, 9]), 0.9)
    assert (lower[0], upper[0]) == pytest.approx(stats.norm.interval(0.9, 0.6, 1e-5), abs=1e-8)
    assert (1 - upper[1]) ** 9 == pytest.approx(0.05)


def test_actual_over_expected_has_exact_poisson_limits():
    by_age = pd.DataFrame({"group": ["all"], "age": 70, "deaths": 7, "expected": 4.0})
    row = actual_and_expected(by_age, 0.9).iloc[0]
    assert stats.poisson.cdf(7, 4 * row["upper"]) == pytest.approx(0.05)
    assert stats.poisson.sf(6, 4 * row["lower"]) == pytest.approx(0.05)


def test_an_estimators_error_includes_its_bias():
    q = np.array([[0.3, 0.3, 0.5, 0.5]])
    draws = Draws([("ml", "none")], np.full(4, 50.0), q, q / 10, q, np.zeros((1, 4), int))
    row = performance(draws, 0.2, 0.95).iloc[0]
    assert row["bias"] == pytest.approx(0.2)
    assert row["rmse"] == pytest.approx(np.hypot(0.2, 0.1))
    assert row["bias_std_error"] == pytest.approx(stats.sem(q[0]))


def test_a_back_test_averages_absolute_errors_and_squared_log_errors_without_the_shocks():
    errors = {"ex_error": [1, -3, 9], "log_mx_rmse": [0.1, 0.7, 9], "shock": [False, False, True]}
    rows = pd.DataFrame(KEYS | errors | {"method": "brass", "ex": 80, "covered": [1, 0, 0]})
    score = projection.rank(rows).iloc[0]
    names = ["ex_bias", "ex_mean_absolute_error", "log_mx_rmse", "coverage"]
    assert list(score[names]) == pytest.approx([-1, 2, 0.5, 0.5])
