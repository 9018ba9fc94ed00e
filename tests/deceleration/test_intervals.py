import numpy as np
import pytest
from deceleration.calibration import (
    AGE,
    ONSETS,
    PLATEAUS,
    SIZES,
    analyse,
    coverage,
    simulate,
    true_ageing_rate,
    true_qx,
)
from scipy.optimize import minimize
from scipy.stats import chi2, norm

from mortflow.fitting.wald import covariance
from mortflow.studies.deceleration import ageing, averaging

ONE = np.ones(1)


def log_likelihood(observed, alpha, beta, gamma, delta):
    """The logistic law's, from its integral in closed form."""
    edges = np.log1p(delta * np.exp(beta * (np.arange(80, 106) - 79)))
    hazard = gamma + alpha / (beta * delta) * np.diff(edges)
    deaths, alive = observed.deaths[0], observed.alive[0]
    return (deaths * np.log(-np.expm1(-hazard)) - (alive - deaths) * hazard).sum()


def slope_at_100(alpha, beta, gamma, delta):
    hazard = gamma + alpha / (np.exp(-beta * np.array([20.999, 21.001])) + delta)
    return np.diff(np.log(hazard))[0] / 0.002


def peak_age(alpha, beta, gamma, delta):
    return 79 + np.log(gamma / (delta * (alpha + gamma * delta))) / (2 * beta)


@pytest.mark.parametrize(
    ("quantity", "interval"),
    [
        (slope_at_100, lambda fits: ageing.ageing_rates(fits["logistic"], 100 * ONE, ONE, 0.95)),
        (peak_age, lambda fits: ageing.onset(fits, ONE, 0.95)),
        (lambda a, _, g, d: g + a / d, lambda fits: ageing.plateau(fits["logistic"], ONE, 0.95)),
    ],
    ids=["ageing_rate", "onset", "plateau"],
)
def test_limits_are_where_scipy_finds_the_profile_at_its_threshold(quantity, interval):
    observed = simulate("logistic", 200_000, 1)
    fits = analyse(observed, laws="gompertz").fits
    best = fits["logistic"].estimates[0]
    estimate, *limits = np.ravel(interval(fits))
    assert estimate == pytest.approx(quantity(*best), rel=1e-5)
    for limit in limits:
        held = {"type": "eq", "fun": lambda x, at=limit: 100 * (quantity(*np.exp(x)) / at - 1)}
        found = minimize(
            lambda x: (
                (log_likelihood(observed, *best) - log_likelihood(observed, *np.exp(x))) / 1e3
            ),
            np.log(best),
            method="SLSQP",
            constraints=held,
            options={"ftol": 1e-11, "maxiter": 300},
        )
        assert 2e3 * found.fun == pytest.approx(chi2.isf(0.05, 1), abs=0.1)


def test_a_huge_cohort_gives_back_its_truth():
    cohorts = analyse(simulate("logistic", 1e9, 1))
    found = cohorts.levelling().set_index("quantity")["estimate"]
    assert found["onset_age"] == pytest.approx(ONSETS["logistic"], abs=0.05)
    assert found["plateau"] == pytest.approx(PLATEAUS["logistic"], rel=0.005)
    rates = cohorts.ageing_rates()["ageing_rate"].to_numpy()
    assert rates == pytest.approx(true_ageing_rate("logistic", AGE), rel=0.01)
    average = cohorts.qx()["average_qx"].to_numpy()
    assert average == pytest.approx(true_qx("logistic", range(80, 121)), rel=0.005)


@pytest.mark.parametrize(
    ("truth", "onset", "plateau"),
    [
        ("gompertz", "not_identified", "not_identified"),
        ("makeham", "not_identified", "not_identified"),
        ("kannisto", "upper_limit_only", "identified"),
        ("logistic", "identified", "identified"),
    ],
)
def test_what_a_law_does_not_have_is_not_identified(truth, onset, plateau):
    table = analyse(simulate(truth, 500_000, 9), laws="gompertz").levelling()
    usual = table.groupby("quantity")["status"].agg(lambda status: status.mode()[0])
    assert list(usual) == [onset, plateau]
    assert table.loc[table["status"] == "not_identified", "estimate"].isna().all()


def test_perks_adds_no_weight_to_the_logistic():
    observed = simulate("kannisto", 5000, 2)
    twice = analyse(observed, laws=["kannisto", "logistic", "perks"]).weights()
    once = analyse(observed, laws=["kannisto", "logistic"]).weights()
    assert twice.equals(once)
    odds = np.exp(-once["delta_aic"] / 2)
    assert list(once["weight"]) == pytest.approx(
        odds / odds.groupby(once["cohort"]).transform("sum")
    )


def test_the_interval_of_a_lone_law_is_its_wald_interval():
    fits = analyse(simulate("gompertz", 5000, 1), laws="gompertz").rivals
    (alpha, beta), z = fits["gompertz"].estimates[0], 110 - 79
    hazard = alpha / beta * np.exp(beta * z) * np.expm1(beta)
    slopes = np.array([1 / alpha, z - 1 / beta - 1 / np.expm1(-beta)])
    error = np.sqrt(slopes @ covariance(fits["gompertz"])[0] @ slopes)
    expected = -np.expm1(-hazard * np.exp(norm.ppf([0.5, 0.025, 0.975]) * error))
    found = averaging.average_interval(fits, 110 * ONE, ONE, ONE, 0.95)
    assert np.ravel(found) == pytest.approx(expected, rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("lives", SIZES)
def test_intervals_cover_the_truth_in_92_per_cent_of_cohorts(lives):
    found = [coverage(truth, lives, 250) for truth in ("gompertz", "kannisto", "logistic")]
    for quantity in ("ageing_rate", "onset", "plateau", "q"):
        assert np.mean([each[quantity] for each in found if quantity in each]) >= 0.92, quantity
