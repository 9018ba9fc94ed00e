"""Awkward data give a sound forecast, and a warning or an error where one is due."""

import warnings

import numpy as np
import pandas as pd
import pytest
from simulated_years import QUICK, simulated, true_log_mx

import mortflow as package
from mortflow import MortflowError, MortflowWarning

COUNTS = ["year", "age", "deaths", "exposure"]


def counts(**changes):
    return simulated(**changes).table()[COUNTS]


def grouped():
    rows = counts()
    rows["age"] = [f"{age:g}-{age + 4:g}" for age in rows["age"] // 5 * 5]
    return rows.groupby(["year", "age"], as_index=False).sum()


def with_warnings(rows, *models, **rules):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", MortflowWarning)
        table = package.forecast(rows, *models, **QUICK | rules)
    return table, " ".join(str(each.message) for each in caught)


AWKWARD = {  # the data, what must be said, and the mean error allowed in ln m, which falls by 0.2
    "ordinary": (counts, "", 0.04),
    "small": (lambda: counts(people=2e4), "deaths are few", 0.15),
    "zero cells": (lambda: counts(people=4e3), "of cells have none", 0.3),
    "rates": (lambda: simulated().table()[["year", "age", "mx"]], "least squares", 0.04),
    "grouped": (grouped, "", 0.04),
    "short": (lambda: counts(years=range(2015, 2020)), "only five years", 0.05),
    "gaps": (lambda: counts().query("year not in (2003, 2017)"), "2003 and 2017", 0.04),
    "every fifth year": (lambda: counts(years=range(1979, 2020, 5)), "five years apart", 0.04),
    "shock": (
        lambda: counts(raised=0.2 * (np.arange(30)[:, None] == 29)),
        "2019 is set aside",
        0.04,
    ),
}


@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_data_are_forecast_near_the_truth(case):
    rows, warning, allowed = AWKWARD[case]
    table, said = with_warnings(rows())
    last = table.query("year == 2029")
    middle = last["age"] + (last.get("width", 1) - 1) / 2
    truth = true_log_mx([2029], middle.to_numpy())[0]
    assert np.abs(np.log(last["mx"]) - truth).mean() < allowed
    assert pd.Series(np.exp(truth), last.index).between(last.mx_lower, last.mx_upper).mean() > 0.9
    assert warning in said if warning else not said


def test_grouped_ages_give_nearly_the_annuity_of_single_ages():
    single, fives = (
        package.forecast(rows, "lee_carter", interest=0.03, **QUICK)
        for rows in (counts(), grouped())
    )
    assert np.allclose(fives["annuity_due"], single["annuity_due"], rtol=0.01)


def test_a_model_that_the_data_do_not_allow_is_left_out_by_name():
    table, said = with_warnings(grouped(), ["apc", "cbd"])
    assert set(table["model"]) == {"cbd"}
    assert "APC is left out: its cohort term needs single years" in said


def test_a_forecast_that_cannot_be_closed_is_left_blank_left_out_or_refused():
    rows = counts(raised=-0.06 * np.arange(-29, 1)[:, None])
    table, said = with_warnings(rows, "cbd", table="expectancy")
    blank = table["ex"].isna().groupby(table["basis"]).mean()
    assert (blank["period"], blank["cohort"]) == (0, 1)
    assert "among cohort values at age 60 from 2020" in said
    table, said = with_warnings(rows, ["cbd", "no_change"], table="expectancy", horizon=50)
    assert set(table["model"]) == {"no_change"}
    assert "CBD is left out" in said
    with pytest.raises(MortflowError, match="no plausible rates above age 90"):
        with_warnings(rows, "cbd", table="expectancy", horizon=50)


def test_a_fall_that_the_very_old_have_not_had_is_warned_of():
    age = np.arange(60.0, 100)
    rows = counts(age=age, raised=0.02 * np.arange(30)[:, None] * (age >= 90))
    assert "from age 90 fall by" in with_warnings(rows, "apc")[1]
    assert "from age 90" not in with_warnings(rows, "lee_carter")[1]
    assert "from age 90" not in with_warnings(counts(age=age), "apc")[1]


def test_the_combination_does_not_lend_the_very_old_the_progress_of_the_younger():
    age = np.arange(60.0, 100)
    stalling = 0.02 * np.arange(30)[:, None] * np.interp(age, (80, 95), (0, 1))
    table, _ = with_warnings(counts(age=age, raised=stalling), horizon=21)
    log_mx = np.log(table.pivot(index="year", columns="age", values="mx"))
    yearly = (log_mx.iloc[-1] - log_mx.iloc[0]) / 20
    assert yearly.loc[95:].mean() == pytest.approx(0, abs=0.004)  # APC gives -0.02
    assert yearly.loc[:75].mean() == pytest.approx(-0.02, abs=0.003)


@pytest.mark.parametrize(
    ("rows", "rules", "cause"),
    [
        (lambda: counts(years=range(2017, 2020)), {}, "rates for three years"),
        (lambda: counts(years=[2019]).drop(columns="year"), {}, "by calendar year"),
        (grouped, {"models": "m7"}, "single years of age"),
        (counts, {"at_ages": 40}, "start at 60"),
        (counts, {"ages": "60-65", "table": "expectancy"}, "too young"),
        (counts, {"holdout": 25, "table": "back_test"}, "too few years"),
        (counts, {"models": "lee-karter"}, "lee_carter"),
    ],
)
def test_what_cannot_be_forecast_is_refused_with_its_cause(rows, rules, cause):
    with pytest.raises(MortflowError, match=cause):
        package.forecast(rows(), **QUICK | rules)


@pytest.mark.slow
@pytest.mark.parametrize(
    "table", ["expectancy", "life_tables", "cohort_tables", "fits", "residuals", "back_test"]
)
def test_the_command_prints_the_functions_table(mortflow, tmp_path, table):
    counts().to_csv(path := tmp_path / "deaths.csv", index=False)
    flags = [f"--{name}={value}" for name, value in QUICK.items()]
    printed = mortflow("forecast", path, f"--{table.replace('_', '-')}", "--models=cbd", *flags)
    returned = package.forecast(path, "cbd", table=table, **QUICK)
    assert len(returned)
    pd.testing.assert_frame_equal(printed.table, returned, check_dtype=False, rtol=1e-4)
