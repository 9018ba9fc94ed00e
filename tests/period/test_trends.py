import numpy as np
import pandas as pd
import pytest
from quick_paper import quick_paper
from reference import DATA, needs_data
from scipy.stats import linregress, t
from whole_study import paper_text, read, run

from mortflow.config.fields import Bounds
from mortflow.figures.expectancy import draw_expectancy
from mortflow.forecasting.surfaces import Surface
from mortflow.lifetables.gompertz import curtate_expectation_of_line
from mortflow.replication.christopher2022 import published_mixture
from mortflow.studies.trends.forecasts import History
from mortflow.studies.trends.tables import brass_steps
from mortflow.tables.checks import check_life_table
from mortflow.tables.dataset import About, Dataset
from mortflow.tables.published import read_published

AGE = np.arange(101.0)
WIDTH = np.append(np.ones(100), np.inf)


def falling(years, noise=0.0):
    """Gompertz rates that fall by 2% a year, with a random walk on top."""
    walk = np.random.default_rng(years).normal(-0.02, noise, years).cumsum()
    return 5e-5 * np.exp(0.09 * AGE + walk[:, None])


def dataset(rates, keep="age >= 0"):
    rows = pd.concat(
        pd.DataFrame({"year": 1980 + index, "age": AGE, "width": WIDTH, "mx": mx})
        for index, mx in enumerate(rates)
    )
    table = check_life_table(rows.query(keep).reset_index(drop=True), str)
    return Dataset("life_table", table, About("Invented", simulated=True))


@pytest.fixture(scope="module")
def steady(tmp_path_factory):
    return run(tmp_path_factory.mktemp("steady"), "trends", dataset(falling(25)), groups=None)


def test_the_insured_lines_give_the_published_curtate_expectations():
    for row in read_published("christopher2022-insured-gompertz"):
        found = curtate_expectation_of_line(float(row["intercept"]), float(row["slope"]))
        assert found == pytest.approx(float(row["curtate_e0"]), abs=0.005)


def test_a_line_and_its_interval_are_scipys(steady):
    line = steady.table("gompertz_lines").iloc[0]
    rows = steady.table("life_tables").query("year == 1980 and 30 <= age <= 90")
    theirs = linregress(rows["age"], np.log(rows["qx"]))
    assert line["slope_upper"] == pytest.approx(theirs.slope + t.ppf(0.975, 59) * theirs.stderr)


def test_on_a_steady_fall_lee_carter_is_right_and_brass_beats_no_change(steady):
    errors = steady.table("backtest_scores").set_index("method")["ex_mean_absolute_error"]
    assert errors["lee_carter"] < 0.01
    assert errors["brass"] < errors["no_change"] / 4


def test_the_winner_of_the_back_test_is_in_its_table(steady):
    scores = steady.table("backtest_scores").set_index("method")
    assert list(scores.query("best_for_ex").index) == ["lee_carter"]
    assert list(scores.query("best_for_rates").index) == ["lee_carter"]


def test_without_counts_a_change_is_untested_and_its_main_ages_are_named(steady):
    assert steady.table("changes")["within_chance"].isna().all()
    paper = quick_paper(steady, figures=False)
    assert "chance could explain" not in paper.text and "no more than chance" not in paper.text
    assert "we cannot say how much of a change is chance" in paper.conclusion
    most = steady.table("changes_by_age").set_index("age")["years"]
    assert most.idxmax() == 65
    said = f"ages 65 to 84 contributed most to that rise: {most[65]:.1f} years"
    assert said in paper.findings[0] and said in paper.abstract


def test_held_out_years_do_not_reach_their_forecasts(steady, tmp_path):
    rates = falling(25)
    rates[-10:] *= 1.5
    shocked = run(tmp_path, "trends", dataset(rates), groups=None).table("backtest")
    columns = ["ex", "ex_lower", "ex_upper"]
    pd.testing.assert_frame_equal(shocked[columns], steady.table("backtest")[columns])


def test_lee_carters_interval_covers_a_random_walk():
    random, held = np.random.default_rng(1), []
    for _ in range(400):
        mx = 0.01 * np.exp(random.normal(-0.02, 0.03, 20).cumsum()[:, None] + [0, 1, 2])
        history = History(Surface({}, np.arange(10), AGE[:3], WIDTH[-3:], mx[:10]), None, None)
        paths = history.rates("lee_carter", np.array([19]), lambda *key: random)
        lower, upper = np.quantile(paths[:, 0, 0], [0.025, 0.975])
        held.append(lower < mx[-1, 0] < upper)
    assert np.mean(held) == pytest.approx(0.95, abs=0.03)


def test_tables_that_start_at_different_ages_are_compared_at_one_age(tmp_path):
    results = run(tmp_path, "trends", dataset(falling(3), "year != 1981 or age >= 25"), groups=None)
    lines = results.table("gompertz_lines")
    assert list(lines["curtate_age"]) == [25] * 3
    (axes,) = draw_expectancy(results.table("life_tables"), 0.95).figure.axes
    assert "at age 25" in axes.get_ylabel()
    assert (np.diff(axes.lines[0].get_ydata()) > 0).all()


def ireland(item):
    return read("hmd", path=DATA / "hmd", item=item, populations="IRL", sex="total")


@needs_data
def test_irelands_life_expectancy_and_brass_means(tmp_path):
    results = run(tmp_path, "trends", ireland("bltper_1x1"), groups=None)
    e0 = results.table("life_tables").query("age == 0 and year % 10 == 5")["ex"]
    assert np.allclose(e0, [68.00, 70.64, 71.69, 73.56, 75.48, 78.92, 81.42], rtol=0, atol=0.01)
    # The known means are of the HMD's own lx. The study's tables are rebuilt from rounded rates.
    theirs = brass_steps(ireland("bltper_1x1").table, Bounds(1, 100), 5)[["alpha", "beta"]].mean()
    assert np.allclose(theirs, [-0.01597, 1.00115], rtol=0, atol=5e-6)
    assert np.allclose(results.table("brass")[["alpha", "beta"]].mean(), theirs, rtol=0, atol=5e-6)


@needs_data
def test_the_published_irish_model_against_other_years(tmp_path):
    groups = published_mixture("ireland2016_males_4").reshape(-1, 3)
    fixed = [dict(zip(("rho", "m0", "beta"), group, strict=True)) for group in groups]
    results = run(tmp_path, "trends", ireland("Mx_1x1"), groups=None, fixed_model=fixed)
    bic = results.table("fixed_scores").query("year % 10 == 5")["bic"]
    assert np.allclose(bic, [79.6, 35.5, 18.5, -28.4, -86.1, -165.7, -208.4], rtol=0, atol=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("noise", [0.01, 0.5])
def test_the_paper_warns_only_of_intervals_too_wide_to_use(tmp_path, noise):
    results = run(tmp_path, "trends", dataset(falling(12, noise)), groups=None)
    text = paper_text(results)
    assert ("span over a quarter of life expectancy" in text) == (noise == 0.5)
    assert "unnamed" not in text
