import math
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from reference import DATA, needs_data

from mortflow.laws.registry import built_in

OWN_LAW = """
from mortflow.laws.domains import POSITIVE
from mortflow.laws.law import law

@law(level=POSITIVE)
def flat(z, level):
    return level + 0 * z
"""


@pytest.fixture
def table(tmp_path):
    def write(**columns):
        pd.DataFrame(columns).to_csv(tmp_path / "table.csv", index=False)
        return tmp_path / "table.csv"

    return write


def gompertz_q(age, width=1, alpha=2e-5, beta=0.1):
    return -np.expm1(-alpha / beta * np.exp(beta * age) * np.expm1(beta * width))


def estimates(outcome):
    return outcome.table.set_index("parameter")["estimate"].to_dict()


def test_a_poisson_gompertz_fit_has_the_columns_and_errors_of_a_glm(mortflow, table):
    import statsmodels.api as sm

    age, exposure = np.arange(60, 70), np.linspace(9000, 6000, 10)
    deaths = [70, 85, 79, 98, 91, 110, 104, 125, 117, 140]
    fit = mortflow(
        "fit", table(age=age, deaths=deaths, exposure=exposure), "--law", "gompertz"
    ).table
    assert " ".join(fit) == (
        "population sex law objective age_origin parameter estimate std_error loss status"
    )
    glm = sm.GLM(deaths, sm.add_constant(age), sm.families.Poisson(), exposure=exposure).fit()
    beta = fit.iloc[1]
    assert (beta["objective"], beta["age_origin"], beta["status"]) == ("poisson", 0, "ok")
    assert beta[["estimate", "std_error", "loss"]].tolist() == pytest.approx(
        [glm.params[1], glm.bse[1], -glm.llf], rel=1e-5
    )


def test_zero_deaths_count_in_a_likelihood_and_are_named_by_a_log_fit(mortflow, table):
    path = table(age=range(100, 105), deaths=[6, 3, 0, 1, 0], exposure=[12, 6, 2, 1, 0])
    poisson = mortflow("fit", path, "--law", "gompertz")
    assert "uses 4 of 5 ages" in poisson.err
    assert "age 104 (nobody at risk)" in poisson.err
    assert set(poisson.table["status"]) == {"ok"}
    logs = mortflow("fit", path, "--law", "gompertz", "--objective", "log_squares")
    assert "age 102 (a rate of zero)" in logs.err


@pytest.mark.parametrize("ages", ["60-90", "70-90"])
def test_parameters_do_not_shift_with_the_fitted_ages(mortflow, table, ages):
    age = np.arange(50, 100)
    outcome = mortflow(
        "fit", table(age=age, qx=gompertz_q(age)), "--law", "gompertz", "--ages", ages
    )
    assert estimates(outcome) == pytest.approx({"alpha": 2e-5, "beta": 0.1}, rel=1e-7)


def test_an_age_origin_moves_the_level_and_is_printed(mortflow, table):
    age = np.arange(60, 90)
    path = table(age=age, qx=gompertz_q(age))
    outcome = mortflow("fit", path, "--law", "gompertz", "--age-origin", 60)
    assert estimates(outcome)["alpha"] == pytest.approx(2e-5 * math.exp(6), rel=1e-7)
    assert set(outcome.table["age_origin"]) == {60}


def test_four_rates_give_no_likelihood_and_a_warning_under_least_squares(mortflow, table):
    path = table(age=range(70, 74), mx=[0.02, 0.0221, 0.0249, 0.0279])
    refused = mortflow("fit", path, "--law", "makeham", "--objective", "poisson")
    assert (refused.status, refused.out) == (2, "")
    assert "table.csv: the poisson likelihood needs counts" in refused.err
    assert "3 parameters on 4 points" in mortflow("fit", path, "--law", "makeham").err


@pytest.mark.parametrize(
    "law",
    [
        pytest.param(name, marks=[pytest.mark.slow] if law.many_optima else [])
        for name, law in sorted(built_in().items())
    ],
)
def test_every_law_finishes_on_a_falling_hazard(mortflow, table, law):
    age = np.arange(11)
    path = table(age=age, qx=gompertz_q(age, 1, 0.5, -0.3))
    fewer = ["--groups", 2] if law.startswith("heterogeneous") else []
    outcome = mortflow("fit", path, "--law", law, *fewer)
    assert np.isfinite(outcome.table[["estimate", "loss"]]).all(axis=None)
    if law == "gompertz":
        assert estimates(outcome) == pytest.approx({"alpha": 0.5, "beta": -0.3}, rel=1e-7)
    if law in ("makeham", "siler", "thiele"):
        assert outcome.table["loss"].max() < 1e-6


def test_fractional_deaths_are_not_rounded_and_a_law_may_be_the_users(mortflow, table, tmp_path):
    (tmp_path / "mine.py").write_text(OWN_LAW)
    path = table(age=[70, 71], deaths=[2.5, 1.5], exposure=[10, 10])
    fit = mortflow("fit", path, "--law", "flat", "--law-file", tmp_path / "mine.py").table.iloc[0]
    assert fit["estimate"] == pytest.approx(0.2)
    other_age = 2 - 1.5 * math.log(2) + math.lgamma(2.5)
    assert fit["loss"] - other_age == pytest.approx(1.4681, abs=5e-5)


def test_irregular_groups_are_integrated_over_and_the_open_one_left_out(mortflow, table):
    edges = np.array([30, 45, 50, 52, 60, 61, 75, 90])
    labels = [f"{a}-{b - 1}" for a, b in pairwise(edges)] + ["90+"]
    qx = [*gompertz_q(edges[:-1], np.diff(edges)), 1]
    outcome = mortflow("fit", table(age=labels, qx=qx), "--law", "gompertz")
    assert estimates(outcome) == pytest.approx({"alpha": 2e-5, "beta": 0.1}, rel=1e-7)
    assert "age 90 (open age group)" in outcome.err


def test_the_q_of_one_that_ends_a_table_is_no_observation(mortflow, table):
    age = np.arange(60, 91)
    path = table(age=age, qx=np.where(age == 90, 1, gompertz_q(age)))
    outcome = mortflow("fit", path, "--law", "gompertz")
    assert estimates(outcome) == pytest.approx({"alpha": 2e-5, "beta": 0.1}, rel=1e-7)


def test_a_poor_fit_is_called_poor_and_a_good_one_is_not(mortflow, table):
    age = np.arange(60)
    path = table(age=age, qx=gompertz_q(age, 1, 0.1, -0.2) + gompertz_q(age, 1, 5e-5))
    assert "fits poorly" in mortflow("fit", path, "--law", "gompertz").err
    assert "warning" not in mortflow("fit", path, "--law", "siler").err


def test_a_schedule_with_no_data_fails_alone(mortflow, table):
    path = table(
        year=[2000] * 6 + [2001] * 6,
        age=[*range(70, 76)] * 2,
        deaths=[20, 22, 25, 26, 30, 33] + [0] * 6,
        exposure=[1000] * 6 + [0] * 6,
    )
    outcome = mortflow("fit", path, "--law", "gompertz")
    assert outcome.table["status"].tolist() == ["ok", "ok", "failed", "failed"]
    assert "in 2001: the fit failed" in outcome.err


def test_groups_set_the_size_of_a_mixture_and_of_nothing_else(mortflow, table):
    age = np.arange(40)
    path = table(age=age, qx=gompertz_q(age, 1, 0.02, -0.9) + gompertz_q(age, 1, 2e-4))
    fit = mortflow("fit", path, "--law", "heterogeneous_gompertz", "--groups", 2).table
    assert " ".join(fit["parameter"]) == "rho_1 m0_1 beta_1 rho_2 m0_2 beta_2"
    assert set(fit["objective"]) == {"log_squares"}
    assert "no subpopulations" in mortflow("fit", path, "--law", "siler", "--groups", 2).err
    assert mortflow("fit", path, "--law", "heterogeneous_gompertz", "--groups", 0).status == 2
    assert '"siler"' in mortflow("fit", path, "--law", "silre").err


@needs_data
def test_siler_on_irish_females_in_2000(mortflow):
    path = DATA / "hmd/IRL/fltper_5x1.txt.gz"
    fit = mortflow("fit", path, "--law", "siler", "--years", 2000, "--ages", "0-99").table
    expected = [0.025369, 5.0404, 1.28891e-04, 1.30542e-05, 0.104915]
    assert fit["estimate"].tolist() == pytest.approx(expected, rel=1e-5)
    assert fit["loss"][0] == pytest.approx(0.439398, abs=5e-7)


@needs_data
def test_three_subpopulations_on_sweden_in_2007(mortflow):
    chosen = ["--years", 2007, "--ages", "0-102", "--sex", "total", "--groups", 3]
    fit = mortflow(
        "fit", DATA / "hmd/SWE/Mx_1x1.txt.gz", "--law", "heterogeneous_gompertz", *chosen
    )
    assert fit.table["loss"][0] == pytest.approx(4.1942, abs=1e-4)
