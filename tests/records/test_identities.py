"""Identities between the estimators (Puzey, chapters 2 and 4), on random samples.

Where two estimators are one weight in our code, one side is computed here from its own formula.
"""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from mortflow.config.estimators import ON_THEIR_OWN, WITH_A_LAW
from mortflow.records.estimators import WEIGHTS, estimate, is_nelson_aalen, methods, weight_of
from mortflow.records.experience import Experience
from mortflow.records.spells import Spells
from mortflow.records.weighted import weighted_estimate
from mortflow.records.within_year import year_law
from mortflow.studies.estimator_simulation.design import Design
from mortflow.studies.estimator_simulation.parts import limits
from mortflow.studies.estimator_simulation.settings import Settings

LAWS = ["b=2", "b=1", "b=0", "b=-1", "b=-0.3", "c=1.1", "c=0.6"]
G_ESTIMATORS = [*WEIGHTS, "n_minus2", "n_2", "n_3", "n_2_analogue"]
laws = st.sampled_from(LAWS)


@st.composite
def samples(draw, entry=None, plan=None):
    """A year with deaths and no gap. Half the samples have many ties; large ones get condensed."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    size, force = draw(st.sampled_from([25, 60, 400])), draw(st.floats(0.1, 0.8))
    start = random.random(size) * 0.9 * (random.random(size) < 0.5)
    stay = np.where(random.random(size) < 0.6, 1, 0.05 + 0.95 * random.random(size))
    start[0], stay[0] = 0, 1
    start = start if entry is None else np.full(size, entry)
    end = np.minimum(start + stay, 1) if plan is None else np.full(size, plan)
    death = start + random.exponential(1 / force, size)
    if draw(st.booleans()):
        start, end, death = np.floor(start * 20) / 20, *np.ceil(np.array([end, death]) * 20) / 20
    death[0] = np.inf
    died = (death <= end) & (death < 1)
    assume(died.sum() >= 2)
    return Spells(start, np.where(died, death, end), died, None, end)


def q(spells, estimator, assumption="none"):
    found = estimate(Experience([spells]), estimator, assumption).q[0]
    assume(not np.isnan(found))
    return found


def same(*values, within=1e-10):
    return np.ptp(values) < within


def searched(spells, estimator, assumption):
    """With no closed form and no condensed sums."""
    experience, law = Experience([spells]), year_law(assumption)
    return weighted_estimate(weight_of(estimator), experience, law, shortcuts=False).q[0]


def survival(assumption, q, u):
    family, shape = assumption[0], float(assumption[2:])
    if shape == (family == "c"):
        return (1 - q) ** u
    if family == "b":
        return (1 - (1 - (1 - q) ** shape) * u) ** (1 / shape)
    return (1 - q) ** ((shape**u - 1) / (shape - 1))


def force(assumption, q, u):
    return -np.imag(np.log(survival(assumption, q, u + 1e-30j))) / 1e-30


def at_risk(spells, u):
    return ((spells.entry < u[..., None]) & (u[..., None] <= spells.exit)).sum(axis=-1)


def deaths_and_exposure(spells):
    return spells.died.sum(), (spells.exit - spells.entry).sum(), spells.exit[spells.died]


def conventional(spells, law):
    """Expected deaths of all to the end of the year, less those of withdrawals, equal D."""

    def excess(q):
        def risk(u):
            return np.sum(1 - (1 - q) / survival(law, q, u))

        return risk(spells.entry) - risk(spells.exit[~spells.died]) - spells.died.sum()

    return brentq(excess, 1e-6, 0.99, xtol=1e-14)


@given(samples())
def test_1_under_level_deaths_ml_is_conventional_and_time_count_is_greville_b(spells):
    deaths, exposure, times = deaths_and_exposure(spells)
    assert same(
        q(spells, "ml", "b=1"), q(spells, "conventional", "b=1"), conventional(spells, "b=1")
    )
    assert same(
        deaths / (exposure + times.sum()),
        q(spells, "greville_b"),
        q(spells, "time_count", "b=1"),
        searched(spells, "survival_weighted", "b=1"),
    )


@given(samples())
def test_2_under_balducci_conventional_and_time_count_are_deaths_over_initial_exposure(spells):
    deaths, exposure, times = deaths_and_exposure(spells)
    assert same(
        deaths / (exposure + (1 - times).sum()),
        q(spells, "actuarial"),
        q(spells, "time_count", "b=-1"),
        searched(spells, "conventional", "b=-1"),
    )
    assert same(q(spells, "ml", "b=-1"), q(spells, "survival_weighted", "b=-1"))


@given(samples())
def test_3_under_a_constant_force_all_but_conventional_use_the_central_exposure(spells):
    deaths, exposure, _ = deaths_and_exposure(spells)
    central = 1 - np.exp(-deaths / exposure)
    names = ["ml", "log", "time_count", "n_minus2", "n_2", "n_3"]
    assert same(central, *(q(spells, name, "b=0") for name in names))
    assert not same(central, q(spells, "conventional", "b=0"))


@given(samples(), st.sampled_from([0.6, 1.1, 3.0]))
def test_4_under_gompertz_ml_is_log(spells, c):
    formula = 1 - np.exp(-spells.died.sum() * (c - 1) / np.sum(c**spells.exit - c**spells.entry))
    assert same(formula, q(spells, "ml", f"c={c}"), searched(spells, "log", f"c={c}"))


@given(samples(), st.sampled_from([("b=0.5", "n_2"), ("b=-0.5", "n_minus2"), ("b=0.25", "n_4")]))
def test_5_under_the_hyperbola_conventional_is_the_n_estimator_with_n_one_over_b(spells, case):
    law, name = case
    assert same(q(spells, name, law), q(spells, "conventional", law), conventional(spells, law))


@given(samples(entry=0.0) | samples(entry=0.25), laws)
def test_6_with_one_time_of_entry_implication_b_is_conventional(spells, law):
    assert same(q(spells, "implication_b", law), q(spells, "conventional", law))


@given(samples(plan=1.0) | samples(plan=0.95), samples(), laws)
def test_7_moments_is_conventional_with_one_planned_exit_and_hoem_with_full_plans(one, many, law):
    assert same(q(one, "moments", law), q(one, "conventional", law))
    full = replace(many, planned_exit=np.where(many.died, 1, many.exit))
    assert same(q(full, "moments", law), q(many, "hoem", law))


@given(samples(entry=0.0, plan=1.0), laws)
def test_8_in_a_closed_group_five_estimators_are_the_share_that_dies(spells, law):
    names = ["conventional", "implication_b", "moments", "hoem", "product_limit"]
    assert same(spells.died.mean(), *(q(spells, name, law) for name in names))
    assert not same(spells.died.mean(), q(spells, "ml", "b=0"))


@given(samples())
def test_9_the_product_limit_is_the_whole_year_estimator_and_solves_two_g_equations(spells):
    alive = ~spells.died
    present, start_over_end = np.sum(alive & (spells.exit == 1)), 1.0
    for u in np.unique([*spells.entry, *spells.exit])[::-1]:
        present += np.sum(alive & (spells.exit == u) & (u < 1)) - np.sum(spells.entry == u)
        for _ in range(np.sum(spells.died & (spells.exit == u))):
            start_over_end *= (present + 1) / present
            present += 1
    found = q(spells, "product_limit")
    assert same(1 - 1 / start_over_end, found, q(spells, "whole_year"))

    times, deaths = np.unique(spells.exit[spells.died], return_counts=True)
    curve = np.append(1, np.cumprod(1 - deaths / at_risk(spells, times)))
    entering, leaving = (
        np.sum(1 / curve[np.searchsorted(times, u, side="right")])
        for u in (spells.entry, spells.exit[alive])
    )
    assert entering == pytest.approx(leaving, rel=1e-10)
    assert same(found, np.sum(deaths * curve[:-1] / at_risk(spells, times)))


@given(samples())
def test_10_nelson_aalen_is_below_the_product_limit(spells):
    assert q(spells, "nelson_aalen") < q(spells, "product_limit")


@settings(max_examples=12)
@given(samples())
def test_11_at_the_fitted_shape_one_parameter_likelihood_is_two_parameter_likelihood(spells):
    experience = Experience([spells])
    b, c = (estimate(experience, name).shape[0] for name in ("ml2_hyperbolic", "ml2_gompertz"))
    both = q(spells, "ml2_hyperbolic")
    assert same(both, q(spells, "log", f"b={b}"), q(spells, "ml", f"b={b}"), within=1e-7)
    assert same(q(spells, "ml2_gompertz"), q(spells, "ml", f"c={c}"), within=1e-7)


@given(samples())
def test_12_the_time_count_analogue_is_three_other_estimators_in_turn(spells):
    times = spells.exit[spells.died]
    a, a1 = np.sum(1 / at_risk(spells, times)), np.sum(times / at_risk(spells, times))
    for law, other, formula in [
        ("b=1", "life_profile", a / (1 + a1)),
        ("b=0", "nelson_aalen", 1 - np.exp(-a)),
        ("b=-1", "conventional_analogue", a / (1 + a - a1)),
    ]:
        assert same(formula, q(spells, "time_count_analogue", law), q(spells, other, law))
    assert same(q(spells, "likelihood_analogue", "b=1"), q(spells, "conventional_analogue", "b=1"))


@settings(max_examples=12)
@given(samples(), laws)
def test_13_every_estimate_solves_the_general_equation_by_numerical_integration(spells, law):
    edges = np.unique([*np.linspace(0, 1, 21), *spells.entry, *spells.exit])
    nodes, widths = np.polynomial.legendre.leggauss(8)
    u = (edges[:-1, None] + np.diff(edges)[:, None] * (nodes + 1) / 2).ravel()
    du = (np.diff(edges)[:, None] * widths / 2).ravel()
    u = np.concatenate([u, spells.exit[spells.died]])
    present, experience = at_risk(spells, u), Experience([spells])
    for name in G_ESTIMATORS:
        found = estimate(experience, name, law).q[0]
        if not found < 0.75:
            continue
        p, mu = survival(law, found, u), force(law, found, u)
        by_q = (force(law, found + 1e-6, u) - force(law, found - 1e-6, u)) / 2e-6
        by_u = (force(law, found, u + 1e-4) - force(law, found, u - 1e-4)) / 2e-4
        g = {"conventional": 1 / p, "implication_a": 1 / p, "log": p**0, "time_count": 1 / mu}
        g |= {"ml": by_q / mu, "likelihood": by_q / mu, "slope_weighted": by_u}
        g |= {"n_minus2": mu**-2, "n_2": mu**2, "n_3": mu**3, "survival_weighted": p}
        g |= {f"{other}_analogue": weight / present for other, weight in g.items()}
        g |= {"life_profile": p / present, "least_squares": present * by_q}
        expected = np.sum((present * g[name] * mu)[: len(du)] * du)
        assert g[name][len(du) :].sum() == pytest.approx(expected, rel=1e-7), name


@settings(max_examples=12)
@given(st.floats(0.001, 0.6), st.floats(0, 0.8), st.integers(1, 11), laws)
def test_14_on_expected_data_the_right_law_gives_the_true_q(true_q, withdrawal, month, law):
    design = Settings(
        kind="estimator_simulation", q=true_q, withdrawal_rate=withdrawal, entry_month=month
    )
    experience = Experience([Design.of(design, law, 20_000).expected()])
    exact = [name for name in G_ESTIMATORS if weight_of(name).at_risk == 0]
    for name in [*exact, "implication_b", "moments", *(["greville_a"] if law == "b=1" else [])]:
        if (name, law) != ("slope_weighted", "b=0"):
            assert estimate(experience, name, law).q[0] == pytest.approx(true_q, abs=1e-10), name


@settings(max_examples=6)
@given(st.floats(0.001, 0.3), st.sampled_from([law for law in LAWS if law != "b=0"]))
def test_14_so_do_the_weights_that_contain_the_number_at_risk_as_its_steps_get_finer(true_q, law):
    names = [name for name in G_ESTIMATORS if weight_of(name).at_risk]
    design = Settings(kind="estimator_simulation", q=true_q, estimators=names, assumptions=law)
    assert limits(design, law)["bias"].abs().max(skipna=False) < 1e-7


@settings(max_examples=12)
@given(samples(), st.sampled_from([*LAWS, "b=12", "b=-9", "c=30"]))
def test_closed_forms_and_condensed_sums_change_no_estimate(spells, assumption):
    experience, law = Experience([spells]), year_law(assumption)
    for name in ["conventional", "time_count", "n_3", "life_profile", "least_squares"]:
        fast, slow = (
            weighted_estimate(weight_of(name), experience, law, shortcuts=shortcuts)
            for shortcuts in (True, False)
        )
        assert fast.q == pytest.approx(slow.q, abs=1e-11, nan_ok=True), name
        assert fast.std_error == pytest.approx(slow.std_error, rel=1e-5, nan_ok=True), name


@settings(max_examples=12)
@given(samples())
def test_with_the_shape_free_the_likelihood_analogue_is_nelson_aalen(spells):
    names = ["nelson_aalen", "ml2_hyperbolic_analogue", "ml2_gompertz_analogue"]
    assert same(*(q(spells, name) for name in names))
    times = spells.exit[spells.died]
    c = estimate(Experience([spells]), "ml2_gompertz_analogue").shape[0]
    mean_time = np.average(times, weights=1 / at_risk(spells, times))
    assert c / (c - 1) - 1 / np.log(c) == pytest.approx(mean_time, abs=1e-7)


@settings(max_examples=12)
@given(samples())
def test_wittstein_under_balducci_is_the_grouped_formula(spells):
    assert same(q(spells, "wittstein", "b=-1"), q(spells, "actuarial_grouped"))
    assert same(q(spells, "wittstein", "b=1e-7"), q(spells, "wittstein", "b=0"), within=1e-7)


@settings(max_examples=3)
@given(samples())
def test_the_estimators_said_to_reduce_to_nelson_aalen_are_those_that_do(spells):
    experience, plain = Experience([spells]), q(spells, "nelson_aalen")
    for method in methods(G_ESTIMATORS, ["b=2", "b=0", "c=1.1"]):
        if not np.isnan(found := estimate(experience, *method).q[0]):
            assert same(found, plain) == is_nelson_aalen(*method), method


def test_every_name_that_the_config_accepts_has_an_estimator():
    spells = Spells(np.zeros(3), np.array([0.5, 1, 1]), np.array([True, False, False]))
    unknown_here = {"moments", "seal", "greville_a"}
    for name, assumption in methods(WITH_A_LAW + ON_THEIR_OWN, ["b=1"]):
        found = estimate(Experience([spells]), name, assumption).q[0]
        assert np.isnan(found) if name in unknown_here else 0.25 < found < 0.4, name
