import numpy as np
import pandas as pd
import pytest
import whole_study
from scipy.stats import poisson

from mortflow.errors import MortflowError, MortflowWarning
from mortflow.figures.style import sex_look
from mortflow.sources.simulated_portfolio import reader as simulated_portfolio
from mortflow.sources.simulated_portfolio.reader import FORCE_AT_80, PENSION_FACTOR, SLOPE
from mortflow.sources.simulated_portfolio.settings import Settings as Portfolio
from mortflow.studies.rate_estimation.figures import draw
from mortflow.studies.rate_estimation.settings import Settings
from mortflow.studies.rate_estimation.tables import summarise
from mortflow.studies.study import Study
from mortflow.tables.checks import check_life_table
from mortflow.tables.dataset import About, Dataset
from mortflow.tables.records import check_records


def lives(*rows, **columns):
    table = pd.DataFrame(rows, columns=["entry", "exit", "died"]).assign(**columns)
    return Dataset("records", check_records(table, str).table, About("Lives"))


def standard(**columns):
    table = check_life_table(pd.DataFrame({"width": 1.0} | columns), str)
    return Dataset("life_table", table, About("Standard"))


def run(dataset, table=None, **more):
    settings = Settings(kind="rate_estimation", dataset="d", standard=table and "s", **more)
    tables = summarise(Study("rates", settings, 1, {"dataset": dataset, "standard": table}), [])
    assert {f"{name}.csv" for name in tables} == set(settings.tables())
    return tables


def test_the_rates_of_the_simulated_portfolio_scatter_about_the_true_ones_as_their_errors_say():
    portfolio = simulated_portfolio.read(Portfolio(source="simulated_portfolio", lives=100_000))
    assert portfolio.about.simulated
    rates = run(portfolio, by=["sex", "pension"], ages="65-94", estimators="time_count")["rates"]
    force = rates["sex"].map(FORCE_AT_80) * rates["pension"].map(PENSION_FACTOR)
    truth = 1 - np.exp(-force * np.exp(SLOPE * (rates["age"] - 80)) * np.expm1(SLOPE) / SLOPE)
    scores = (rates["q"] - truth) / rates["std_error"]
    assert len(scores) == 120
    assert abs(scores.mean()) < 3 / np.sqrt(120)
    assert scores.std() == pytest.approx(1, abs=0.2)


def test_expected_deaths_use_each_sex_s_rates_even_when_the_sexes_are_pooled():
    records = lives((70, 72, 0), (70.5, 71.5, 1), sex=["female", "male"], weight=[100, 10])
    table = standard(sex=["female"] * 2 + ["male"] * 2, age=[70, 71] * 2, mx=[0.01, 0.02, 0.1, 0.3])
    total = run(records, table, by=[])["actual_expected"].iloc[0]
    assert (total["group"], total["actual"]) == ("all lives", 10)
    assert total["expected"] == pytest.approx(1 + 2 + 0.5 + 1.5)
    assert poisson.sf(9, 5 * total["lower"]) == pytest.approx(0.025)
    assert poisson.cdf(10, 5 * total["upper"]) == pytest.approx(0.025)


def test_ages_outside_the_standard_count_on_neither_side_and_wide_groups_cover_each_age():
    records = lives((68, 69.5, 1), (70, 90, 0))
    tables = run(records, standard(age=[70, 75], width=[5, np.inf], mx=[0.02, 0.1]))
    total = tables["actual_expected"].iloc[0]
    assert [total["actual"], total["expected"], total["lower"]] == pytest.approx([0, 1.6, 0])
    assert tables["rates"].query("age < 70")["expected"].isna().all()


def test_the_estimators_are_compared_with_the_first():
    records = lives((70, 70.5, 1), (70, 71, 0), weight=[20, 80])
    tables = run(records, estimators=["product_limit", "central_exposure"])
    other = 1 - np.exp(-20 / 90)
    assert tables["rates"].loc[0, ["q", "lowest_q"]].tolist() == pytest.approx([0.2, other])
    gaps = tables["estimators"].loc[1, ["relative_gap", "largest_gap"]].tolist()
    assert gaps == pytest.approx([other / 0.2 - 1, (0.2 - other) / 0.04])


def test_a_lone_death_just_after_a_birthday_does_not_pass_for_a_precise_estimate():
    tables = run(lives((70, 70.5, 1), (70, 71, 0), (90, 90.003, 1), (95, 95.1, 1)))
    assert np.isnan(tables["rates"].set_index("age")["std_error"][90])
    assert tables["estimators"]["compared"].max() == 1
    assert tables["estimators"]["largest_gap"].max() < 1


def test_a_grouping_column_may_share_its_name_with_a_result():
    records = lives((70, 71, 0), (70, 71, 1), group=["a", "b"], expected=["x", "y"])
    rates = run(records, standard(age=[70], mx=[0.1]), by=["group", "expected"])["rates"]
    assert rates["group"].tolist() == ["a, expected x", "b, expected y"]
    assert rates["expected"].tolist() == [0.1, 0.1]


def test_deaths_alone_are_warned_of():
    with pytest.warns(MortflowWarning, match="truncated on the right"):
        run(lives((70, 71, 1)))


@pytest.mark.parametrize(
    ("dataset", "table", "message"),
    [
        (standard(age=[70], mx=[0.1]), None, "not individual records"),
        (lives((70, 71, 0)), lives((70, 71, 0)), "must be a table by age"),
        (lives((70, 71, 0)), standard(age=[80], mx=[0.1]), "no rate at any age"),
        (lives((70, 71, 0)), standard(age=70, year=[1, 2], mx=0.1), "more than one table"),
    ],
)
def test_data_of_the_wrong_kind_are_refused_with_the_study_s_name(dataset, table, message):
    with pytest.raises(MortflowError, match=f'study "rates": .*{message}'):
        run(dataset, table)


@pytest.mark.parametrize(
    "kind",
    [
        "life_tables",
        "trends",
        "heterogeneous_gompertz",
        "bootstrap",
        "life_table_simulation",
    ],
)
def test_a_study_of_counts_says_how_to_sum_records(kind, tmp_path):
    records = whole_study.read("simulated_portfolio", lives=200)
    with pytest.raises(MortflowError, match="as_counts: true"):
        whole_study.run(tmp_path, kind, records)


def test_each_sex_is_drawn_in_its_own_colour(tmp_path):
    both = lives((60, 61.5, True), (60, 61.2, True), sex=["female", "male"])
    experience = next(draw(whole_study.run(tmp_path, "rate_estimation", both, by=["sex"])))
    drawn = {line.get_label(): line.get_color() for line in experience.figure.axes[0].lines}
    assert drawn == {sex: sex_look(sex).colour for sex in ("female", "male")}
