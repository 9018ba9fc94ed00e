"""The tests of a graduation. benchmarks/graduation_test_trials.py has the long trials."""

import numpy as np
import pandas as pd
import pytest
from reference import DATA, needs_data
from scipy import stats
from whole_study import read

from mortflow.fitting.graduation_tests import conclusion, graduation_tests, merged_cells, overall
from mortflow.fitting.residual_tests import chance_of_as_few_groups

AGE = np.arange(50.0, 100)
RATE = 0.003 * np.exp(0.1 * (AGE - 50))
EXPOSURE = 20_000 * np.exp(-np.cumsum(RATE))
EXPECTED = EXPOSURE * RATE


def cells(deaths, expected=EXPECTED, **more):
    return pd.DataFrame({"age": AGE[: len(deaths)], "deaths": deaths, "expected": expected} | more)


def rows(*arguments, **options):
    return graduation_tests(*arguments, **options).set_index("test")


def graduated(deaths, exposure, weight):
    """Whittaker-Henderson's expected deaths, and its degrees of freedom."""
    second = np.diff(np.eye(len(deaths)), 2, axis=0)
    penalty, logs = weight * second.T @ second, np.log((deaths + 0.5) / exposure)
    for _ in range(8):
        fitted = exposure * np.exp(logs)
        inverse = np.linalg.inv(np.diag(fitted) + penalty)
        logs = logs + inverse @ (deaths - fitted - penalty @ logs)
    return fitted, inverse.diagonal() @ fitted


@needs_data
def test_irish_males_give_the_figures_of_a_separate_program():
    chosen = {"populations": ["IRL"], "sex": "male", "years": 2017, "ages": "50-99"}
    table = read("hmd", path=DATA / "hmd", **chosen).table
    fitted, freedom = graduated(table["deaths"].to_numpy(), table["exposure"].to_numpy(), 35_925)
    found = rows(table.assign(expected=fitted), freedom, fewest=0).iloc[:4]
    assert found["statistic"].tolist() == pytest.approx([39.93, 21, 15, -0.159], abs=2e-3)
    assert found["textbook_p_value"][:3].tolist() == pytest.approx([0.646, 0.322, 0.956], abs=5e-4)


def test_textbook_p_values_are_those_of_scipy():
    deaths = np.random.default_rng(1).poisson(EXPECTED)
    found, above = rows(cells(deaths)), int((deaths > EXPECTED).sum())
    pearson = stats.chisquare(deaths, EXPECTED, ddof=-1, sum_check=False)
    p = found["textbook_p_value"]
    assert p["chi_square"] == pytest.approx(pearson.pvalue)
    assert p["signs"] == pytest.approx(stats.binomtest(above, 50).pvalue)
    assert chance_of_as_few_groups(4, 9, 12) == pytest.approx(stats.hypergeom.cdf(4, 21, 13, 9))
    assert found["p_value"]["chi_square"] == pytest.approx(pearson.pvalue, abs=0.03)


def test_a_true_table_is_rejected_at_about_the_level_even_after_a_close_fit():
    random, found = np.random.default_rng(2), []
    for _ in range(100):
        deaths = random.poisson(EXPECTED)
        fitted, freedom = graduated(deaths, EXPOSURE, 20_000)
        found.append(graduation_tests(cells(deaths, fitted), freedom, level=0.25))
    found = pd.concat(found).dropna(subset="p_value")
    rejected = (found["verdict"] == "fails").groupby(found["test"]).mean()
    assert len(rejected) == 7
    assert rejected.between(0.13, 0.38).all(), rejected
    assert (found.query("test == 'serial_correlation'")["textbook_p_value"] < 0.25).mean() < 0.1


@pytest.mark.parametrize(
    ("factor", "test", "finding"),
    [
        (np.resize([0.85, 1.15], 50), "chi_square", "further from it than chance"),
        (1.08, "signs", "too low at most ages"),
        (0.96, "cumulative_deviation", "too many deaths in all"),
        (1 + 0.15 * np.sin(AGE / 3), "groups_of_signs", "waves"),
        (1 + 0.15 * np.sin(AGE / 3), "serial_correlation", "waves"),
        (np.where(AGE < 62, 1.25, 1), "range_deviation", "too low at ages 50 to 61"),
        (np.where(AGE == 77, 0.7, 1), "largest_z", "at age 77 are far below"),
    ],
)
def test_each_test_finds_its_fault(factor, test, finding):
    found = rows(cells(np.random.default_rng(3).poisson(EXPECTED * factor)))
    assert found["verdict"][test] == found["verdict"]["overall"] == "fails"
    assert finding in found["finding"][test]


def test_third_differences_pass_a_law_and_find_a_kink():
    deaths = np.random.default_rng(4).poisson(EXPECTED)
    assert rows(cells(deaths, mx=RATE))["verdict"]["third_differences"] == "passes"
    found = graduation_tests(cells(deaths, mx=RATE * np.where(AGE < 80, 1, 1.05)))
    assert "rough, most of all at ages 78 to 81" in conclusion(found, "it")


def test_amounts_are_judged_by_their_own_variance_in_any_currency():
    deaths = np.random.default_rng(5).poisson(EXPECTED / 20)
    lives = graduation_tests(cells(deaths, EXPECTED / 20))
    amounts = graduation_tests(cells(512 * deaths, 25.6 * EXPECTED, variance=13107.2 * EXPECTED))
    pd.testing.assert_frame_equal(lives, amounts)
    assert overall(graduation_tests(cells(512 * deaths, 25.6 * EXPECTED))) == "fails"


def test_ages_are_merged_until_five_deaths_are_expected_and_none_is_lost():
    merged = merged_cells(cells([1, 2, 9, 0, 4, 7], [2, 3.5, 6, 0, 5, 1], width=1))
    assert merged[["first_age", "last_age", "deaths"]].to_numpy().tolist() == [
        [50, 51, 3],
        [52, 52, 9],
        [54, 55, 11],
    ]
    assert merged["z"][0] == pytest.approx(-2.5 / 5.5**0.5)


@pytest.mark.parametrize(
    ("deaths", "expected", "parameters", "verdict"),
    [
        ([], [], 0, "too_few_cells"),
        ([1, 0, 2], [1, 1, 1], 0, "too_few_cells"),
        ([4, 9], [6, 7], 2, "too_few_cells"),
        ([10, 20], [1, 0], 0, "fails"),
        ([0, 0], [6, 7], 0, "fails"),
        (EXPECTED.round(), EXPECTED, 0, "too_close"),
    ],
)
def test_verdicts_at_the_edges(deaths, expected, parameters, verdict):
    assert overall(graduation_tests(cells(deaths, expected), parameters)) == verdict


def test_dispersion_keeps_scatter_from_being_called_an_outlier():
    deaths = 9 * np.random.default_rng(6).poisson(EXPECTED / 9)
    assert rows(cells(deaths))["verdict"]["largest_z"] == "fails"
    allowed = rows(cells(deaths), dispersion=9)["verdict"]
    assert (allowed["largest_z"], allowed["chi_square"]) == ("passes", "fails")
