import numpy as np
import pandas as pd
import pytest
from lifetables.small_populations import true_table

from mortflow.lifetables import brass, gompertz, measures
from mortflow.lifetables.building import life_tables
from mortflow.lifetables.present_values import annuity_due, insurance
from mortflow.lifetables.uncertainty import standard_errors

KEYS = {"population": "x", "sex": "total"}


def from_rates(age, mx):
    return life_tables(
        pd.DataFrame(KEYS | {"age": age, "width": [*np.diff(age), np.inf], "mx": mx})
    )


def test_a_constant_hazard_has_its_closed_forms():
    table = from_rates([20, 25, 35, 60], 0.04)
    assert measures.curtate_expectation(table) == pytest.approx(1 / np.expm1(0.04))
    assert measures.summary(table)["entropy"] == pytest.approx(1)
    assert measures.summary(table)["median_age"] == pytest.approx(20 + np.log(2) / 0.04)


def test_the_ageing_rate_of_gompertz_rates_is_their_slope_in_any_layout():
    age = np.array([40, 41, 42, 45, 50, 55.0])
    middle = age + np.diff(age, append=60) / 2
    found = measures.by_age(from_rates(age, 1e-5 * np.exp(0.1 * middle)))
    assert found["ageing_rate"][:4].tolist() == pytest.approx([0.1] * 4)
    assert found["q_ratio"][0] == pytest.approx(np.exp(0.1), abs=1e-3)
    assert found["q_ratio"].notna().tolist() == [True, False, False, True, False, False]


def test_one_gompertz_life_is_left_at_the_last_survivors_age():
    age = gompertz.last_survivor_age(2e-5, 0.1, 10_000)
    assert 10_000 * np.exp(-2e-5 / 0.1 * np.expm1(0.1 * age)) == pytest.approx(1)
    assert np.exp(0.1 * gompertz.doubling_time(0.1)) == pytest.approx(2)


def test_simulated_ages_at_death_average_to_life_expectancy_in_any_layout():
    table = from_rates([0, 1, 5, 40, 70, 85], [0.1, 0.01, 0.004, 0.02, 0.1, 0.3])
    shares = (np.arange(200_000) + 0.5) / 200_000
    ages = measures.age_at_survival(table, shares)
    assert ages.mean() == pytest.approx(table["ex"][0], abs=1e-3)
    assert measures.survival_at(table, ages) == pytest.approx(shares, abs=1e-9)


def test_the_standard_error_of_life_expectancy_matches_repeated_sampling():
    age, years = np.arange(40, 95, 5), 1500
    mx, exposure = 3e-5 * np.exp(0.1 * (age + 2.5)), np.linspace(3000, 300, len(age))
    counts = pd.DataFrame(
        KEYS | {"age": age, "width": [*np.diff(age), np.inf], "exposure": exposure}
    )
    counts = pd.DataFrame({"year": range(years)}).merge(counts, how="cross")
    counts["deaths"] = np.random.default_rng(1).poisson(np.tile(mx * exposure, years))
    table = life_tables(counts)
    for start in (40, 90):
        at = table["age"] == start
        assert standard_errors(table)[at].mean() == pytest.approx(table["ex"][at].std(), rel=0.07)


def test_a_cohorts_standard_error_is_that_of_a_mean():
    deaths = np.array([100, 300, 400, 150, 50.0])
    counts = {
        "age": range(90, 95),
        "width": 1.0,
        "deaths": deaths,
        "alive": deaths[::-1].cumsum()[::-1],
    }
    lifetimes = np.repeat(np.arange(5), deaths.astype(int))
    error = standard_errors(life_tables(pd.DataFrame(KEYS | counts)))[0]
    assert error == pytest.approx(lifetimes.std() / np.sqrt(1000))


def test_rates_without_counts_have_no_standard_error():
    assert np.isnan(standard_errors(from_rates([80, 85], [0.1, 0.2]))).all()


def test_brass_recovers_the_relation_between_two_tables():
    standard = brass.logit(np.linspace(1, 0, 30))
    later = brass.survival(-0.2 + 1.1 * standard[1:-1])
    found = brass.relate(brass.logit(np.r_[1, later, 0]), standard)
    assert found == pytest.approx((-0.2, 1.1, 28, 1))


def test_present_values_follow_their_sums_on_many_paths_at_once():
    qx = np.random.default_rng(1).uniform(0.05, 0.6, (3, 4, 12))
    qx[..., -1] = 1
    alive = np.cumprod(np.concatenate([np.ones((3, 4, 1)), 1 - qx[..., 2:-1]], axis=-1), axis=-1)
    discount = 1.04 ** -np.arange(10.0)
    assert annuity_due(qx, 0.04)[..., 2] == pytest.approx(alive @ discount)
    assert insurance(qx, 0.04)[..., 2] == pytest.approx((alive * qx[..., 2:]) @ discount / 1.04)


def test_a_last_probability_below_one_holds_for_ever():
    assert annuity_due([0.2], 0.05) == pytest.approx([1.05 / 0.25])


def test_an_abridged_table_has_the_annuity_and_curtate_expectation_of_the_complete_one():
    complete, abridged = (
        life_tables(true_table("low", ages)[["age", "width", "mx"]].assign(**KEYS))
        for ages in (range(111), [0, 1, *range(5, 111, 5)])
    )
    at = complete["age"].isin(abridged["age"][:20])
    for measure in (
        measures.curtate_expectation,
        lambda t: measures.present_values(t, 0.03)["annuity_due"],
    ):
        assert list(measure(abridged)[:20]) == pytest.approx(list(measure(complete)[at]), abs=0.02)
