from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from quick_paper import quick_paper
from sound_paper import faults
from whole_study import read, run

from mortflow.studies.rate_estimation.standard import actual_and_expected
from mortflow.tables.records import TRUE_LAW

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def portfolio():
    return read("simulated_portfolio", lives=8000)


def rates_of(folder, dataset, **settings):
    results = run(folder, "rate_estimation", dataset, estimators="time_count", **settings)
    paper = quick_paper(results, figures=False)
    assert faults(paper) == []
    return results, paper


def test_the_portfolio_is_set_against_the_law_that_made_it(tmp_path, portfolio):
    results, paper = rates_of(tmp_path, portfolio, by=["sex", "pension"], ages="70-89")
    cell = results.table("rates").query("group == 'male, pension large' and age == 85")
    hazard = 0.065 * 0.75 * (np.exp(0.11 * 6) - np.exp(0.11 * 5)) / 0.11
    assert cell["true_q"].item() == pytest.approx(1 - np.exp(-hazard))
    every = results.table("truth").iloc[-1]
    assert every["intervals"] == 80 and every["lower"] < 1 < every["upper"]
    assert "Both are within chance" in paper.abstract and "estimates recover" in paper.text
    assert all("simulated" in each for each in paper.findings)


@pytest.mark.parametrize(("level", "tilt"), [(1.15, 0), (1, -0.06)])
def test_a_wrong_level_or_slope_is_not_called_recovered(tmp_path, portfolio, level, tilt):
    table = portfolio.table.assign(true_beta=portfolio.table["true_beta"] + tilt)
    growth = np.exp(table["true_beta"] * table["exit"]) - np.exp(
        table["true_beta"] * table["entry"]
    )
    expected = (table["true_alpha"] * growth / table["true_beta"]).sum()
    table["true_alpha"] *= level * table["died"].sum() / expected
    results, paper = rates_of(tmp_path, replace(portfolio, table=table), by=[])
    assert results.table("truth")["ratio"].iloc[-1] == pytest.approx(1 / level)
    assert "further off than chance allows" in paper.abstract and "do not recover" in paper.text


def test_a_portfolio_stored_without_its_law_still_gets_a_paper(tmp_path, portfolio):
    stored = replace(portfolio, table=portfolio.table.drop(columns=list(TRUE_LAW)))
    results, paper = rates_of(tmp_path, stored)
    assert results.table("truth").empty and "known truth" not in paper.text


@pytest.mark.parametrize(("deaths", "varies"), [([60, 100, 140], True), ([95, 100, 105], False)])
def test_a_ratio_of_100_percent_may_hide_a_slope_by_age(deaths, varies):
    by_age = pd.DataFrame({"group": "a", "age": [60, 70, 80], "deaths": deaths, "expected": 100.0})
    total = actual_and_expected(by_age, 0.95).iloc[0]
    assert total["ratio"] == 1 and total["varies_by_age"] == varies
    assert total["age_p_value"] == pytest.approx(np.exp(-((deaths[0] - 100) ** 2) / 100))


@pytest.mark.parametrize(("deaths", "side"), [(80, "below"), (81, "unclear"), (121, "above")])
def test_deaths_differ_from_the_standard_only_beyond_their_poisson_limits(deaths, side):
    by_age = pd.DataFrame({"group": "a", "age": [60], "deaths": deaths, "expected": 100.0})
    assert actual_and_expected(by_age, 0.95).iloc[0]["against_standard"] == side


@pytest.mark.parametrize(
    ("design", "tried"), [({}, "1 of 2"), ({"entrants": 0, "withdrawal_rate": 0}, "4 of 4")]
)
def test_estimators_of_even_movements_are_tried_only_where_nobody_moves(tmp_path, design, tried):
    names = ["conventional", "hoem", "wittstein", "actuarial_grouped"]
    few = {"populations": "c=1.1", "assumptions": "c=1.1", "small_samples": [], "replicates": 10}
    results = run(tmp_path, "estimator_simulation", None, estimators=names, **few, **design)
    paper = quick_paper(results, figures=False)
    assert f"{tried} estimators" in paper.findings[0] and "only 10 replicates" in paper.findings[0]
    assert ("We set apart Wittstein and grouped actuarial" in paper.text) == (not design)
    assert ("stays with Hoem (−2.6" in paper.text) == (not design)
    assert len(results.table("right_law")) == 4
