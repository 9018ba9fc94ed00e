"""Pooled years, steps in the data and few deaths must not give a wrong number unremarked."""

import numpy as np
import pandas as pd
import pytest
from simulated_years import AGE, QUICK, RANDOM, simulated, true_log_mx

import mortflow
from mortflow import MortflowError, MortflowWarning
from mortflow.config.forecast_rules import ForecastRules
from mortflow.forecasting import back_test, fit_tables
from mortflow.forecasting.base_period import base_period
from mortflow.forecasting.cautions import about_base
from mortflow.forecasting.fitter import fit
from mortflow.tables.periods import periods_in

YEARS = np.arange(1990, 2020)


def pooled(runs):
    """Age down the side, and the true rates of each run of years across."""
    rates = {f"{a}-{b}": np.exp(true_log_mx(range(a, b + 1))).mean(axis=0) for a, b in runs}
    return pd.DataFrame({"age": AGE} | rates)


def as_long(wide, folder):
    return wide.melt("age", var_name="year", value_name="mx")


def as_wide(wide, folder):
    wide.to_csv(folder / "wide.csv", index=False)
    return mortflow.read(folder / "wide.csv", values="mx")


def as_hmd(wide, folder):
    lines = ["Sweden, Death rates (period 1x5)", "", "Year Age Female Male Total"]
    for _, age, year, mx in as_long(wide, folder).itertuples():
        lines.append(f"  {year} {age:g}" + f" {mx:.6f}" * 3)
    (folder / "Mx_1x5.txt").write_text("\n".join(lines) + "\n")
    return folder / "Mx_1x5.txt"


FIVES = [(first, first + 4) for first in range(1980, 2020, 5)]


@pytest.mark.parametrize(
    ("form", "runs", "first_year"),
    [
        *((form, FIVES, 2018) for form in (as_long, as_wide, as_hmd)),
        (as_hmd, [*FIVES[:-1], (2015, 2017)], 2017),
        (as_long, [(first, first + 2) for first in range(2000, 2018)], 2019),
    ],
)
def test_pooled_years_are_forecast_for_the_right_year(form, runs, first_year, tmp_path):
    with pytest.warns(MortflowWarning) as caught:
        table = mortflow.forecast(form(pooled(runs), tmp_path), "lee_carter", **QUICK)
    assert table["year"].min() == first_year
    ahead = table.query("year == 2025").tail(len(AGE))
    assert np.log(ahead["mx"]).to_numpy() == pytest.approx(true_log_mx([2025])[0], abs=0.002)
    said = " ".join(str(each.message) for each in caught)
    assert f"is {first_year - 1}." in said
    assert ("overlap" in said) == (len(runs) > len(FIVES))
    assert "no rates for" not in said


def test_a_year_beside_the_run_that_it_is_the_middle_of_is_refused():
    wide = pooled(FIVES).assign(**{"2017": np.exp(true_log_mx([2017])[0])})
    with pytest.raises(MortflowError, match="two tables have 2017"):
        mortflow.forecast(as_long(wide, None), **QUICK)


def test_only_runs_of_years_are_periods():
    labels = ["2015-19", "1998–2000", "mx 1999/01", "2019/20", "2019", "2003-07-01", "1950-2019"]
    assert periods_in(labels) == ("1998-2000", "1999-2001", "2015-2019")


@pytest.mark.parametrize(
    ("raised", "words"),
    [
        (0.15 * (YEARS >= 2005), ("rose by 14% from 2004 to 2005", "coverage")),
        (-0.15 * (YEARS >= 2005), ("fell by 16% from 2004 to 2005", "coverage")),
        (-0.15 * (YEARS == 2019), ("from 2018 to 2019", "not yet all registered")),
        (-0.15 * (YEARS == 2005), ()),
        (0.15 * (YEARS == 2005), ()),
    ],
)
def test_a_lasting_step_is_named_and_a_passing_one_is_not(raised, words):
    base = base_period(simulated(people=5e8, raised=raised[:, None]), ForecastRules())
    said = [each.sentence for each in about_base(base) if each.check == "break"]
    assert len(said) == bool(words)
    assert all(part in said[0] for part in words)


def test_the_true_model_wins_the_back_test_of_a_small_population():
    rules = ForecastRules(**QUICK, models=["cbd", "no_change"])
    rows = back_test.back_test(simulated(people=4e3, age=np.arange(30.0, 90)), 2009, rules, RANDOM)
    true, unchanged = back_test.scores(rows)["log_mx_rmse"]
    # Ten deaths or more have a logarithm that scatters by about a third at most.
    assert true < 0.4 < unchanged


def test_the_true_model_leaves_no_pattern_in_the_residuals_of_few_deaths():
    z = fit_tables.mean_residuals(fit(simulated(people=4e3, age=np.arange(30.0, 90)), "cbd"))["z"]
    assert abs(z.mean()) < 0.15
    assert 0.7 < z.std() < 1.2


def test_a_shock_year_that_the_data_lack_is_named():
    rows = simulated().table()[["year", "age", "deaths", "exposure"]]
    with pytest.warns(MortflowWarning, match="names 2091, but the data have no such year"):
        mortflow.forecast(rows, "no_change", shock_years=[2091], **QUICK)
