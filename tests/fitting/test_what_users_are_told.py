"""`fit` and `compare` on data that once gave a wrong number, or a right one without its caveat."""

import numpy as np
import pandas as pd
import pytest
from simulated_lives import followed

from mortflow.fitting.fits import fit_law
from mortflow.fitting.observed import Observed
from mortflow.fitting.profiles import profile_intervals
from mortflow.fitting.wald import standard_errors
from mortflow.laws.registry import built_in

AGE = np.arange(60.0, 100)
RATE = 0.01 * np.exp(0.1 * (AGE - 59.5))


@pytest.fixture
def on(mortflow, tmp_path):
    def run(table, words):
        table.to_csv(tmp_path / "data.csv", index=False)
        command, *options = words.split()
        return mortflow(command, tmp_path / "data.csv", *options)

    return run


@pytest.fixture(scope="module")
def lives():
    return followed(400, np.random.default_rng(1))[["entry", "exit", "died"]]


def counts(exposure, scatter=0.0):
    random = np.random.default_rng(1)
    expected = exposure * RATE * np.exp(scatter * random.normal(size=len(AGE)))
    return pd.DataFrame({"age": AGE, "deaths": random.poisson(expected), "exposure": exposure})


@pytest.mark.parametrize("name", ["gm(0,2)", "gm(0,3)"])
def test_intervals_are_those_of_the_parameters_and_not_of_the_solvers_namesakes(name):
    deaths = counts(1e4)["deaths"].to_numpy()[None]
    observed = Observed(AGE, np.ones(len(AGE)), deaths, exposure=np.full(deaths.shape, 1e4))
    fits = fit_law(built_in()[name], observed, "poisson", 60)
    reach = (np.array(profile_intervals(fits)) - fits.estimates) / standard_errors(fits)
    assert reach[0] == pytest.approx(-1.96, abs=0.03)
    assert reach[1] == pytest.approx(1.96, abs=0.03)


def test_from_birth_the_origin_is_birth_and_a_failed_fit_is_told(on):
    death = 8 * np.random.default_rng(2).weibull(0.5, 400)
    infants = pd.DataFrame({"entry": 0.0, "exit": np.minimum(death, 5), "died": 1 * (death < 5)})
    words = "compare --objective exact --folds 0 --laws weibull"
    assert list(on(infants, f"{words},gompertz").table["delta_aic"] == 0) == [True, False]
    assert '"weibull" failed' in on(infants, f"{words},gompertz --age-origin -1").err
    refused = on(infants, f"{words} --age-origin -1")
    assert (refused.status, refused.out) == (2, "")
    assert "no law could be fitted" in refused.err


def test_counts_from_birth_are_compared_with_birth_as_the_origin(on):
    young = pd.DataFrame({"age": range(6), "deaths": [90, 31, 25, 19, 18, 14], "exposure": 1e4})
    words = "compare --ages 0-5 --folds 0 --laws weibull"
    assert on(young, words).out == on(young, f"{words} --age-origin 0").out != ""


@pytest.mark.parametrize(
    ("columns", "names", "said"),
    [
        ({"y": lambda t: ~t["died"] * (t.index % 3)}, "y", 'the lowest value of "y", 0'),
        ({"y": lambda t: ~t["died"] * -(t.index % 3)}, "y", 'the highest value of "y", 0'),
        (
            {"u": lambda t: t.index % 5, "y": lambda t: t["u"] + ~t["died"] * (t.index % 3)},
            "u,y",
            "nobody dies in some combination",
        ),
        ({"y": lambda t: t["entry"].mask(t.index < 2)}, "y", "Fill in the numbers"),
        ({"byear": lambda t: 1900 + t.index % 3}, "byear", "give --covariates cohort"),
    ],
)
def test_a_covariate_without_an_estimate_is_refused_with_a_way_out(on, lives, columns, names, said):
    refused = on(lives.assign(**columns), f"fit --law gompertz --covariates {names}")
    assert refused.status == 2
    assert said in refused.err


def test_reference_levels_are_shown_and_doubtful_levels_warned_of(on, lives):
    sex = np.where(lives.index % 2, "male", "female")
    plan = np.where(lives.index % 4 < 2, "yes", np.where(sex == "male", "Yes", "no"))
    outcome = on(lives.assign(sex=sex, plan=plan), "fit --law gompertz --covariates plan")
    assert list(outcome.table["reference"].dropna()) == ["plan=no", "plan=Yes"]
    assert '"plan=no" for females; "plan=Yes" for males' in outcome.err
    assert 'only in capitals or spaces: "Yes" and "yes"' in outcome.err


def test_a_fit_to_counts_says_when_its_standard_errors_do_not_hold(on):
    assert "warning" not in on(counts(1e4), "fit --law gompertz").err
    assert "standard errors should be" in on(counts(1e5, 0.05), "fit --law gompertz").err
    assert "misses the shape" in on(counts(1e5), "fit --law kannisto").err
    assert "deaths for each parameter" in on(counts(2.0), "fit --law gompertz").err


def test_ages_that_cut_through_a_group_are_noted(on):
    groups = counts(1e4)[::5].assign(width=5)
    assert "ages 62-87 became 65-89" in on(groups, "fit --law gompertz --ages 62-87").err
    assert "became" not in on(groups, "fit --law gompertz --ages 65-89").err
    assert "became" not in on(groups, "fit --law gompertz --ages 0-120").err
