import numpy as np
import pytest
from reference import DATA, needs_data

COLUMNS = ["age", "estimator", "assumption", "deaths", "exposure", "q", "std_error", "status"]
TIED = "entry,exit,died,plan\n80,81,yes,a\n80,83,no,b\n81,83,no,\n"


@pytest.fixture
def rates(mortflow, tmp_path):
    def run(text, *options):
        (tmp_path / "lives.csv").write_text(text)
        return mortflow("rates", tmp_path / "lives.csv", *options)

    return run


def test_survival_past_81_is_a_half_with_a_tied_late_entry(rates):
    table = rates(TIED).table
    assert list(table) == [*COLUMNS, "reason"]
    assert table.query("estimator == 'product_limit'")["q"].tolist() == [0.5, 0, 0]


def test_a_named_estimator_is_given_under_each_usual_law_unless_one_is_named(rates):
    table = rates(TIED, "--estimators", "ml,nelson_aalen", "--ages", "80").table
    assert table["assumption"].tolist() == ["c=1.1", "b=1", "b=0", "b=-1", "none"]
    table = rates(TIED, "--estimators", "ml", "--assumptions", "constant_force").table
    assert table["q"][0] == pytest.approx(1 - np.exp(-1 / 2))


def test_lives_with_no_value_in_a_grouping_column_form_a_group(rates):
    table = rates(TIED, "--by", "plan", "--estimators", "product_limit").table
    assert table.groupby("plan")["exposure"].sum().to_dict() == {"a": 1, "b": 3, "(missing)": 2}


def test_a_duration_is_added_to_the_age_at_entry(rates):
    table = rates("entry,duration,died\n20,45,yes\n20,50,no\n", "--estimators", "whole_year").table
    assert np.prod(1 - table.query("age < 64")["q"]) == 1
    assert np.prod(1 - table.query("age < 65")["q"]) == 0.5


def test_dates_give_whole_days_to_the_end_of_the_study_and_a_birthday_death_to_the_new_age(rates):
    text = (
        "birth,entry,exit,died\n"
        "1940-01-01,2015-06-01,2030-01-01,yes\n1939-07-01,2020-07-01,2021-07-01,yes\n"
    )
    options = ("--start", "2021-01-01", "--end", "2021-12-31", "--estimators", "actuarial")
    table = rates(text, *options).table.set_index("age")
    assert table["deaths"].to_dict() == {81: 0, 82: 1}
    assert table["exposure"].tolist() == pytest.approx([1 + 181 / 365, 1 / 365])


def test_deaths_alone_bring_a_warning_of_truncation(rates):
    assert "truncated on the right" in rates("entry,exit,died\n105,106.5,1\n105,105.2,1\n").err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--estimators", "product_limt"], 'Did you mean "product_limit"?'),
        (["--estimators", ","], "--estimators"),
        (["--assumptions", "c=0"], "c must lie between"),
        (["--assumptions", "b=nan"], "b must lie between"),
        (["--assumptions", "linear"], "no law within the year"),
        (["--by", "plans"], 'Did you mean "plan"?'),
        (["--by", "died"], "cannot form groups"),
        (["--ages", "20-30"], "The records run from age 80 to 83"),
    ],
)
def test_bad_options_exit_with_2_and_a_way_out(rates, options, message):
    outcome = rates(TIED, *options)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


@needs_data
def test_the_channing_row_that_runs_backwards_is_named_and_those_of_no_length_reported(mortflow):
    words = ["rates", DATA / "individual" / "channing.csv", "--unit", "months"]
    words += ["--columns", "died=cens,time="]
    refused = mortflow(*words)
    assert refused.status == 2
    assert "line 435" in refused.err
    kept = mortflow(*words, "--drop-invalid", "--estimators", "product_limit")
    assert "line 435" in kept.err
    assert "4 rows of zero length" in kept.err
    assert kept.table["deaths"].sum() == 175
