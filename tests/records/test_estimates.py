"""Estimates by age: ties, gaps, standard errors, and agreement with statsmodels."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import DATA, needs_data
from scipy.optimize import minimize
from statsmodels.duration.survfunc import SurvfuncRight

from mortflow.config.estimators import ON_THEIR_OWN, WITH_A_LAW
from mortflow.records.counts import counts_from_records
from mortflow.records.estimators import estimate, methods
from mortflow.records.experience import Experience
from mortflow.records.rates import rates_by_age
from mortflow.records.spells import Spells
from mortflow.tables.records import check_records, observed_between

EVERY_METHOD = methods(WITH_A_LAW + ON_THEIR_OWN, ["b=2", "b=-1", "c=1.1"])


def records(*rows, **columns):
    table = pd.DataFrame(rows, columns=["entry", "exit", "died"]).assign(**columns)
    return check_records(table, str).table


def rates(table, estimator, assumption="b=0"):
    return rates_by_age(table, methods([estimator], [assumption])).set_index("age")


def random_records(size, seed=1, years=4):
    random = np.random.default_rng(seed)
    entry = 80 + np.floor(random.uniform(-1, years - 1, size).clip(0) * 12) / 12
    plan = np.minimum(entry + np.ceil(random.exponential(4, size) * 12) / 12, 80 + years)
    death = entry + random.exponential(5, size)
    rows = zip(entry, np.minimum(plan, death), death <= plan, strict=True)
    return records(*rows, planned_exit=plan)


def test_a_life_that_enters_at_the_moment_of_a_death_is_not_at_risk_of_it():
    found = rates(records((80, 81, 1), (80, 83, 0), (81, 83, 0)), "product_limit")
    assert found["q"].to_dict() == {80: 0.5, 81: 0, 82: 0}


def test_a_life_that_withdraws_at_the_moment_of_a_death_is_at_risk_of_it():
    found = rates(records((80, 80.5, 1), (80, 80.5, 0), (80, 81, 0)), "product_limit")
    assert found["q"][80] == pytest.approx(1 / 3)


@pytest.mark.parametrize(
    ("rows", "estimator", "assumption", "status", "reason"),
    [
        ([(0.9, 0.95, 1)], "actuarial", "b=-1", "out_of_range", "no q between"),
        ([(0.9, 0.95, 1)], "seal", "b=0", "undefined", "planned_exit"),
        ([(0, 0.2, 1), (0, 0.1, 0)], "time_count", "b=2", "out_of_range", "no q between"),
        ([(0.8, 0.9, 1)], "time_count", "b=-1", "out_of_range", "no q between"),
        ([(0.5, 0.6, 1)], "actuarial_grouped", "b=0", "out_of_range", "no q between"),
        ([(0.5, 0.6, 1)], "implication_b", "b=0", "out_of_range", "no q between"),
        ([(0, 0.2, 1), (0, 0.5, 0)], "product_limit", "b=0", "undefined", "part of the year"),
        ([(0.1, 0.2, 1), (0.1, 1, 0)], "nelson_aalen", "b=0", "undefined", "part of the year"),
        ([(0, 0.5, 0)], "life_profile", "b=0", "undefined", "part of the year"),
        ([(0, 0.2, 1), (0, 1, 0)], "moments", "b=0", "undefined", "planned_exit"),
        ([(0, 0.2, 1), (0, 1, 0)], "greville_a", "b=1", "undefined", "after withdrawal"),
        ([(0, 0.2, 1), (0, 1, 0)], "slope_weighted", "b=0", "undefined", "no slope"),
        ([(0, 1, 1), (0, 1, 0)], "ml2_gompertz", "b=0", "failed", "edge"),
        ([(0, 1, 1), (0, 1, 0)], "ml2_hyperbolic", "b=0", "failed", "edge"),
    ],
)
def test_an_estimate_that_does_not_exist_has_a_reason_and_no_number(
    rows, estimator, assumption, status, reason
):
    row = rates(records(*rows), estimator, assumption).iloc[0]
    assert row["status"] == status
    assert reason in row["reason"]
    assert row[["q", "std_error", "lower", "upper"]].isna().all()


@pytest.mark.parametrize("name", ["product_limit", "conventional", "implication_b", "hoem"])
@pytest.mark.parametrize("law", ["b=1", "b=0", "b=-1", "c=1.1"])
def test_q_is_one_when_a_closed_group_dies_out(name, law):
    row = rates(records((0, 0.3, 1), (0, 0.7, 1), weight=[0.1, 0.7]), name, law).iloc[0]
    assert (row["q"], row["status"]) == (1, "ok")
    assert np.isnan(row["std_error"])


def test_an_age_without_deaths_has_an_upper_limit_and_one_without_lives_has_nothing():
    found = rates(records((70, 71, 0), (72, 73, 0), weight=[100.1, 0.3]), "ml")
    assert found.loc[70, ["q", "lower"]].tolist() == [0, 0]
    assert np.exp(100.1 * np.log1p(-found.loc[70, "upper"])) == pytest.approx(0.025)
    assert found.loc[71, ["exposure", "status"]].tolist() == [0, "undefined"]


def test_standard_errors_reduce_to_the_binomial_and_poisson_ones():
    table = records((0, 0.5, 1), (0, 1, 0), weight=[20, 80], planned_exit=1)
    for name in ("product_limit", "moments", "hoem", "seal", "actuarial_grouped", "wittstein"):
        assert rates(table, name)["std_error"][0] == pytest.approx(0.04), name
    poisson = np.exp(-20 / 90) * np.sqrt(20) / 90
    assert rates(table, "central_exposure")["std_error"][0] == pytest.approx(poisson)


def test_two_parameter_likelihood_agrees_with_a_general_optimiser_and_its_curvature():
    table = observed_between(random_records(3000), 80, 81)
    s, t, died = (table["entry"] - 80).to_numpy(), (table["exit"] - 80).to_numpy(), table["died"]

    def loss(parameters):
        q, c = parameters
        h = -np.log1p(-q) / (c - 1)
        return h * np.sum(c**t - c**s) - np.sum(np.log(h * np.log(c) * c ** t[died]))

    best = minimize(loss, [0.2, 1.2], method="Nelder-Mead", options={"xatol": 1e-8}).x
    steps = np.diag([1e-4, 1e-3])
    curvature = [
        [
            (loss(best + a + b) - loss(best + a - b) - loss(best - a + b) + loss(best - a - b))
            / (4 * a.sum() * b.sum())
            for a in steps
        ]
        for b in steps
    ]
    found = rates(table, "ml2_gompertz").loc[80]
    assert [found["q"], found["shape"]] == pytest.approx(best, rel=1e-5)
    assert found["std_error"] == pytest.approx(np.sqrt(np.linalg.inv(curvature)[0, 0]), rel=1e-4)


def test_an_estimate_depends_on_neither_other_ages_nor_other_groups_nor_the_order_of_rows():
    table = random_records(300)
    other = random_records(40, seed=2).assign(sex="female")
    both = pd.concat([table, other], ignore_index=True).sample(frac=1, random_state=1)
    together = rates_by_age(both, EVERY_METHOD, ["sex"]).query("sex == 'total' and age == 81")
    alone = rates_by_age(observed_between(table, 81, 82), EVERY_METHOD)
    assert (alone["status"] == "ok").sum() == len(EVERY_METHOD) - 1
    pd.testing.assert_frame_equal(together.drop(columns="sex").reset_index(drop=True), alone)


def test_a_weight_is_that_many_copies_of_a_record():
    table = random_records(60)
    weight = np.arange(len(table)) % 3 + 1
    copies = rates_by_age(table.loc[table.index.repeat(weight)], EVERY_METHOD)
    pd.testing.assert_frame_equal(rates_by_age(table.assign(weight=weight), EVERY_METHOD), copies)


def test_deaths_and_exposure_are_those_of_the_counts_table():
    table = random_records(200).assign(weight=0.3)
    columns = ["deaths", "exposure"]
    assert rates(table, "ml")[columns].to_numpy() == pytest.approx(
        counts_from_records(table)[columns].to_numpy()
    )


quarters = st.tuples(st.integers(0, 3), st.integers(1, 4), st.booleans())


@settings(max_examples=8)
@given(st.lists(st.lists(quarters, min_size=1, max_size=4), min_size=8, max_size=8))
def test_tiny_groups_give_a_probability_or_a_reason_and_never_a_crash(groups):
    rows = [np.array(group).T for group in groups]
    spells = [Spells(s / 4, (s + stay) / 4, died == 1) for s, stay, died in rows]
    experience = Experience([replace(each, planned_exit=each.exit) for each in spells])
    for method in EVERY_METHOD[::7]:
        found = estimate(experience, *method)
        assert np.array_equal((found.q >= 0) & (found.q <= 1), found.outcome == 0), method


def assert_product_limit_is_that_of_statsmodels(table):
    """Both count a life at risk after its entry, up to and including its exit."""
    ours = rates(table, "product_limit").query("status == 'ok' and deaths > 0")
    for age, row in ours.iterrows():
        year = table[(table["entry"] < age + 1) & (table["exit"] > age)]
        died = year["died"] & (year["exit"] <= age + 1)
        theirs = SurvfuncRight(year["exit"].clip(upper=age + 1), died, entry=year["entry"])
        assert row["q"] == pytest.approx(1 - theirs.surv_prob[-1], abs=1e-9)
        assert row["std_error"] == pytest.approx(theirs.surv_prob_se[-1], abs=1e-9, nan_ok=True)
    return len(ours)


def test_the_product_limit_is_that_of_statsmodels():
    assert assert_product_limit_is_that_of_statsmodels(random_records(500)) == 4


@needs_data
@pytest.mark.parametrize(
    ("file", "columns", "per_year", "ages"),
    [
        ("channing.csv", ["entry", "exit", "cens"], 12, 30),
        ("oldmort.csv", ["enter", "exit", "event"], 1, 38),
    ],
)
def test_the_product_limit_on_real_lives_is_that_of_statsmodels(file, columns, per_year, ages):
    table = pd.read_csv(DATA / "individual" / file)[columns]
    table = table.set_axis(["entry", "exit", "died"], axis=1)
    table[["entry", "exit"]] /= per_year
    table = check_records(table, str, drop_invalid=True).table
    assert assert_product_limit_is_that_of_statsmodels(table) >= ages
