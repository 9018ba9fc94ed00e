"""Rates by amounts, the tests of a standard, and credibility."""

import io

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from quick_paper import quick_paper
from whole_study import read

import mortflow as api
from mortflow.fitting import credibility
from mortflow.records.rates import rates_by_age
from mortflow.studies.rate_estimation.settings import Settings
from mortflow.studies.rate_estimation.standard import share_in_groups
from mortflow.studies.rate_estimation.tables import summarise
from mortflow.studies.study import Study
from mortflow.tables.artefacts import write_dataset
from mortflow.tables.checks import check_life_table
from mortflow.tables.dataset import About, Dataset
from mortflow.tables.folders import write_declared
from mortflow.tables.records import check_records
from mortflow.tables.results import Results

FOUR = pd.DataFrame(
    {"entry": 80.0, "exit": [80.5, 81, 81, 81], "died": [1, 0, 0, 0], "weight": [2, 5, 3, 1]}
).assign(pension=[300.0, 100, 500, 0])
CONSTANT_FORCE = [("time_count", "b=0")]


def true_standard(factor):
    """The portfolio's law for small pensions, times a factor by age."""
    rows = pd.MultiIndex.from_product([["female", "male"], range(55, 111)], names=["sex", "age"])
    table = rows.to_frame(index=False).assign(width=1)
    force = table["sex"].map({"female": 0.045, "male": 0.065}) * np.exp(
        0.11 * (table["age"] - 79.5)
    )
    table["mx"] = 1.1 * force * factor(table["age"])
    return Dataset("life_table", check_life_table(table, str), About("Standard"))


def study(folder, records, standard, **given):
    datasets = {"dataset": records, "standard": standard}
    named = {name: name for name in datasets}
    settings = Settings(kind="rate_estimation", estimators="time_count", **named, **given)
    tables = summarise(Study("s", settings, 1, datasets), [])
    write_declared(tables, [folder / "s/tables" / file for file in settings.tables()])
    for name, dataset in datasets.items():
        write_dataset(dataset, folder / f"data/{name}.parquet")
    return Results(folder, "s", settings, 1, {})


def test_the_variance_by_amounts_is_the_sum_of_squares_times_expected_deaths():
    row = rates_by_age(check_records(FOUR, str).table, CONSTANT_FORCE, amount="pension").iloc[0]
    exposure, squares = 300 + 500 + 1500, 300**2 + 5 * 100**2 + 3 * 500**2
    rate = 600 / exposure
    assert (row["deaths"], row["amount_deaths"]) == pytest.approx((2, 600))
    assert row["amount_q"] == pytest.approx(1 - np.exp(-rate))
    error = np.sqrt(squares * rate) / exposure
    assert row["amount_std_error"] == pytest.approx(np.exp(-rate) * error, rel=1e-5)


def test_equal_amounts_give_the_results_by_lives_with_any_estimator():
    lives = read("simulated_portfolio", lives=800, ages="80-84").table.assign(amount=7e5)
    methods = [("ml", "c=1.1"), ("product_limit", "none"), ("hoem", "b=1"), ("moments", "b=0")]
    table = rates_by_age(lives, methods, ["sex"], amount="amount")
    for name in ("q", "std_error"):
        assert table[f"amount_{name}"].tolist() == pytest.approx(table[name].tolist())


def test_intervals_by_amounts_cover_the_truth_where_amounts_as_weights_do_not():
    random, truth = np.random.default_rng(1), 1 - np.exp(-0.1)
    time = random.exponential(10, 300 * 200)
    lives = pd.DataFrame({"entry": 80.0, "exit": 80 + np.minimum(time, 1), "died": time < 1})
    lives = lives.assign(amount=random.lognormal(0, 1, len(time)), fund=lives.index // 200)
    right = rates_by_age(lives, CONSTANT_FORCE, ["fund"], amount="amount")
    wrong = rates_by_age(lives.rename(columns={"amount": "weight"}), CONSTANT_FORCE, ["fund"])
    assert 0.92 < ((right["amount_lower"] < truth) & (truth < right["amount_upper"])).mean() < 0.99
    assert ((wrong["lower"] < truth) & (truth < wrong["upper"])).mean() < 0.75


@pytest.mark.filterwarnings("ignore::mortflow.MortflowWarning")
def test_the_command_and_the_function_keep_a_column_of_amounts(tmp_path, mortflow):
    lives = read("simulated_portfolio", lives=300).table[["entry", "exit", "died", "amount"]]
    lives.to_csv(path := tmp_path / "members.csv", index=False)
    printed = pd.read_csv(io.StringIO(mortflow("rates", path, "--amount", "amount").out))
    returned = api.rates(path, amount="amount")
    for name in ("amount_q", "amount_std_error"):
        assert printed[name].tolist() == pytest.approx(returned[name].tolist(), nan_ok=True)
    with pytest.raises(api.MortflowError, match=r"keep_columns: \[amount\]"):
        api.rates(api.read(path), amount="amount")


@pytest.mark.parametrize(
    ("column", "values", "cause"),
    [
        ("pension", [1, -1, 1, np.nan], "missing or negative in 2 of 4"),
        ("pension", 0, "is 0 in every record"),
        ("pension", "£5", "read as labels"),
        ("weight", 1, "cannot be the amount"),
    ],
)
def test_unusable_amounts_are_refused(column, values, cause):
    records = check_records(FOUR.assign(**{column: values}), str).table
    with pytest.raises(api.MortflowError, match=cause):
        rates_by_age(records, CONSTANT_FORCE, amount=column)


def test_full_credibility_takes_1082_deaths_and_more_by_amounts():
    full = credibility.deaths_for_full_credibility(0.05, 0.9)
    assert round(full) == 1082
    actual, expected = np.array([full / 4, 2 * full, full / 4]), np.full(3, 500.0)
    z = credibility.limited_fluctuation(actual, expected, expected * [1, 1, 4], full)
    assert z == pytest.approx([0.5, 1, 0.25])


def test_the_variance_between_groups_is_that_of_statsmodels_and_deaths_are_conserved():
    actual, expected = np.array([30.0, 95, 260, 41, 700]), np.array([50.0, 80, 300, 30, 650])
    found = credibility.buhlmann_straub(actual, expected, expected)
    within = actual.sum() / expected.sum() / expected
    theirs = sm.stats.combine_effects(actual / expected, within, method_re="dl")
    assert (found.between_variance, found.reference) == pytest.approx(
        (theirs.tau2, theirs.mean_effect_re)
    )
    credible = found.z * actual + (1 - found.z) * found.reference * expected
    assert (credible.sum(), found.status) == (pytest.approx(actual.sum()), "ok")


@pytest.mark.parametrize(
    ("actual", "status", "z"),
    [([9.0], "one_group", np.nan), ([0.0, 0], "no_deaths", np.nan), ([9.0, 11], "no_variance", 0)],
)
def test_buhlmann_straub_says_when_the_groups_cannot_tell(actual, status, z):
    expected = np.full(len(actual), 10.0)
    found = credibility.buhlmann_straub(np.array(actual), expected, expected)
    assert (found.status, found.z[0]) == (status, pytest.approx(z, nan_ok=True))


@pytest.mark.parametrize(
    ("factor", "verdicts", "words"),
    [
        (lambda age: 1, ["passes", "passes"], "do not reject the standard"),
        (lambda age: 1.3, ["fails", "passes"], "reject the standard, but not"),
        (lambda age: (age / 80) ** 3, ["fails", "fails"], "no multiple of the standard fits"),
    ],
)
def test_the_paper_tells_a_wrong_level_from_a_wrong_shape(tmp_path, factor, verdicts, words):
    portfolio = read("simulated_portfolio", lives=8000, seed=2)
    small = Dataset("records", portfolio.table.query("pension == 'small'"), portfolio.about)
    results = study(tmp_path, small, true_standard(factor), by=[], amount="amount")
    overall = results.table("tests").query("test == 'overall'")
    assert overall["verdict"].tolist() == 2 * verdicts
    assert words in quick_paper(results, figures=False).text


def test_groups_are_weighed_against_the_whole_and_the_whole_against_the_standard(tmp_path):
    records = read("simulated_portfolio", lives=2000)
    results = study(tmp_path, records, true_standard(lambda age: 1), by=["pension"])
    table = results.table("credibility")
    whole, z = table.iloc[-1], np.sqrt(table["actual"] / 1082.217)
    assert whole["limited_ratio"] == pytest.approx(1 + z[2] * (whole["ratio"] - 1))
    large = whole["limited_ratio"] + z[0] * (table["ratio"][0] - whole["limited_ratio"])
    assert table["limited_ratio"][0] == pytest.approx(large)
    assert "From fewer than five groups" in quick_paper(results, figures=False).text


def test_the_conclusion_doubts_an_abridged_standard_and_weighs_the_ratio_by_amounts(tmp_path):
    groups = pd.DataFrame({"age": ["60-84", "85+"], "mx": [0.02, 0.2]})
    records = read("simulated_portfolio", lives=400)
    results = study(tmp_path, records, api.read(groups), by=[], amount="amount")
    paper, money = quick_paper(results, figures=False), results.table("credibility").iloc[-1]
    assert "The standard is in age groups, which can bias the ratio" in paper.abstract
    assert f"interval {money['lower']:.1%} to {money['upper']:.1%}" in paper.conclusion
    assert f"by amounts has a credibility of {money['limited_z']:.2f}" in paper.conclusion
    by_age = pd.DataFrame({"age": [84, 85, 90], "expected": [6.0, 3, 1]})
    assert share_in_groups(by_age, api.read(groups.assign(age=["84", "85+"]))) == 0.4
