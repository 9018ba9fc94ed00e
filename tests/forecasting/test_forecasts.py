"""Paths, values and the back-test, against closed forms and a known truth."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm, t
from simulated_years import AGE, QUICK, RANDOM, forecast_of, simulated, true_log_mx

from mortflow.config.forecast_rules import MODELS, ForecastRules
from mortflow.forecasting import back_test, walks
from mortflow.forecasting.cautions import about_values, cautions
from mortflow.forecasting.values import Values, cohort_tables, period_tables, values


@pytest.mark.parametrize("model", sorted({*MODELS} - {"renshaw_haberman", "no_change"}))
def test_a_steady_fall_is_carried_on(model):
    made = forecast_of(simulated(people=5e7), model)
    error = made.central() - true_log_mx(made.years())
    assert np.abs(error).mean() < (0.04 if model == "brass" else 0.015)
    rates = made.rates()
    assert ((rates["mx_lower"] < rates["mx"]) & (rates["mx"] < rates["mx_upper"])).all()


@pytest.mark.parametrize("seed", [3, 4])
def test_renshaw_haberman_warns_when_a_steady_fall_leaves_its_cohorts_open(seed):
    made = forecast_of(simulated(people=5e7, seed=seed), "renshaw_haberman")
    assert np.abs(made.central() - true_log_mx(made.years())).mean() > 0.05
    assert "cohort_effects" in [caution.check for caution in cautions([made])]


def test_renshaw_haberman_does_not_warn_when_the_years_differ():
    random, born = np.random.default_rng(1), np.arange(1990, 2020)[:, None] - AGE
    raised = random.normal(0, 0.04, (30, 1)).cumsum(axis=0) + 0.05 * np.sin(born / 3)
    made = forecast_of(simulated(raised=raised), "renshaw_haberman", shock_years=[])
    assert cautions([made]) == []


def test_a_walks_interval_is_students_with_the_error_of_the_drift():
    years, series = np.arange(8), np.random.default_rng(1).normal(size=(1, 8)).cumsum(axis=1)
    draws = walks.Draws(40_000, ("drift", "walk"), RANDOM)
    strayed = walks.departures(series, years, np.array([9, 17]), draws)[:, 1, 0]
    expected = t.ppf(0.975, 6) * np.diff(series).std(ddof=1) * np.sqrt(10 + 10**2 / 7)
    assert np.quantile(strayed, 0.975) == pytest.approx(expected, rel=0.03)


def test_a_path_does_not_depend_on_the_horizon():
    made = forecast_of(simulated())
    assert made.paths(3) == pytest.approx(made.paths(10)[:, :3])


@pytest.mark.parametrize("model", ["combination", "lee_carter"])
def test_a_final_shock_sets_neither_drift_nor_start(model):
    years = np.arange(1992, 2022)
    surface = simulated(years, raised=0.15 * (years[:, None] >= 2020))
    made = forecast_of(surface, model)
    before = forecast_of(surface.in_years(years < 2020), model, horizon=12)
    assert list(made.base.shocks["year"]) == [2020, 2021]
    assert made.base.shocks["excess"].tolist() == pytest.approx([0.16, 0.16], abs=0.03)
    assert made.central() == pytest.approx(before.central()[2:])
    assert (forecast_of(surface, model, shock_years=[]).central() > made.central()).mean() > 0.95


def test_values_are_those_of_the_projected_tables():
    made = forecast_of(simulated(), "lee_carter", interest=0.03, at_ages=[65], horizon=2)
    found = values(made).table().set_index(["basis", "year"])
    for basis, tables in [
        ("period", period_tables(made).query("year == 2021 and age >= 65")),
        ("cohort", cohort_tables(made).query("cohort == 1956")),
    ]:
        row, lx = found.loc[basis, 2021], tables["lx"].to_numpy()
        beyond = lx[-1] * np.exp(-tables["mx"].iloc[-1] * np.arange(1, 60))
        alive = np.append(lx, beyond) / lx[0]
        discount = 1.03 ** -np.arange(len(alive) + 1.0)
        assert row["ex"] == pytest.approx(tables["ex"].iloc[0])
        assert row["annuity_due"] == pytest.approx(alive @ discount[:-1])
        assert row["insurance"] == pytest.approx(-np.diff(alive, append=0) @ discount[1:])
        assert row["annuity_due_lower"] < row["annuity_due"] < row["annuity_due_upper"]


def test_an_impossible_limit_is_left_blank_and_named():
    rows = pd.DataFrame({"model": "apc", "basis": "cohort", "year": [2030, 2031], "age": 65})
    found = Values(rows, {"ex": np.array([[25.0, 26], [20, 20], [30, 60]])}, 0.95)
    assert found.table()[["ex", "ex_lower"]].isna().sum().tolist() == [0, 1]
    (caution,) = about_values(found)
    assert "intervals of APC" in caution.sentence and "at age 65 from 2031" in caution.sentence


def test_a_cohort_follows_the_diagonal():
    made = forecast_of(simulated(), "cbd")
    mx = cohort_tables(made).query("cohort == 1955 and age < 75")["mx"]
    assert np.log(mx.to_numpy()) == pytest.approx(made.central()[:, 5:].diagonal())


def test_the_score_of_normal_paths_has_its_closed_form():
    paths = norm.ppf((np.arange(2000) + 0.5) / 2000)[:, None]
    exact = 0.7 * (2 * norm.cdf(0.7) - 1) + 2 * norm.pdf(0.7) - np.pi**-0.5
    assert back_test.crps(paths, np.array([0.7])) == pytest.approx(exact, abs=1e-3)


def test_held_out_years_change_the_scores_but_not_the_forecast():
    surface, rules = simulated(), ForecastRules(**QUICK)
    factor = np.where(surface.years[:, None] > 2009, 0.7, 1)
    lower = replace(surface, mx=surface.mx * factor, deaths=surface.deaths * factor)
    usual, other = (back_test.back_test(each, 2009, rules, RANDOM) for each in (surface, lower))
    said = ["ex", "ex_lower", "ex_upper"]
    pd.testing.assert_frame_equal(usual[said], other[said])
    assert (usual["covered"].mean(), other["covered"].mean()) == (1, 0)
    assert other["log_mx_rmse"].mean() == pytest.approx(-np.log(0.7), abs=0.03)
    assert (usual["from_age"][0], usual["to_age"][0]) == (65, AGE[-1] + 1)


def test_origins_step_back_while_ten_years_remain():
    assert back_test.origins(simulated(), ForecastRules()) == [2009, 2004, 1999]
