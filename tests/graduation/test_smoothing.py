"""The penalised likelihood, against dense algebra and a general optimiser, and on known rates."""

from dataclasses import replace

import numpy as np
import pytest
from graduation_data import counts, true_rate
from scipy.optimize import minimize

from mortflow.graduating.likelihood import Likelihood
from mortflow.graduating.roughness import free_basis, spline_basis
from mortflow.graduating.smoothing import smooth, with_doubt_about_smoothing


def likelihood(table, order=2, group=1):
    deaths, exposure = (
        table.pivot(index="year", columns="age", values=name).to_numpy(float)
        for name in ("deaths", "exposure")
    )
    begins = np.broadcast_to(np.arange(deaths.shape[1]) % group == 0, deaths.shape)
    summed = np.zeros_like(deaths)
    summed[begins] = deaths.reshape(-1, group).sum(axis=1)
    return Likelihood(summed, exposure, begins, free_basis(deaths.shape[1], order), order)


def textbook(given, penalties, group=1):
    """ln m, its variance, the degrees of freedom and REML, with one parameter for each cell."""
    years, ages = given.deaths.shape
    by_age, by_year = (np.diff(np.eye(size), given.order, axis=0) for size in (ages, years))
    penalty = penalties[0] * np.kron(np.eye(years), by_age.T @ by_age)
    penalty += penalties[1] * np.kron(by_year.T @ by_year, np.eye(ages))
    adding = np.kron(np.eye(years * ages // group), np.ones(group)) * given.baseline.ravel()
    deaths = given.deaths[given.begins]

    def loss(t):
        mean = adding @ np.exp(t)
        slope = np.exp(t) * (adding.T @ (1 - deaths / mean)) + penalty @ t
        return (mean - deaths * np.log(mean)).sum() + t @ penalty @ t / 2, slope

    t = minimize(loss, np.full(years * ages, -4.0), jac=True, options={"gtol": 1e-7}).x
    slopes = adding * np.exp(t)
    information = slopes.T @ (slopes / (adding @ np.exp(t))[:, None])
    covariance, sizes = np.linalg.inv(information + penalty), np.linalg.eigvalsh(penalty)
    reml = 2 * loss(t)[0] - np.linalg.slogdet(covariance)[1] - np.log(sizes[sizes > 1e-7]).sum()
    return t, np.diagonal(covariance), np.trace(covariance @ information), reml


@pytest.mark.parametrize(
    ("years", "order", "group"), [(1, 2, 1), (1, 2, 3), (6, 1, 1), (6, 2, 1), (6, 3, 1), (5, 2, 3)]
)
def test_the_banded_solver_agrees_with_the_textbook(years, order, group):
    given = likelihood(counts(60, 71, years, people=300), order, group)
    penalties = (50.0, 20.0 if years > 1 else 0.0)
    curve, variance, freedom, _ = textbook(given, penalties, group)
    found = smooth(given, penalties, dispersion=1)
    assert found.curve.ravel() == pytest.approx(curve, abs=1e-5)
    assert np.diagonal(found.covariance, 0, 1, 2).ravel() == pytest.approx(variance, rel=1e-4)
    assert found.leverage.sum() == pytest.approx(freedom, rel=1e-4)


@pytest.mark.parametrize("years", [1, 7])
def test_the_chosen_penalties_have_the_least_reml(years):
    given = likelihood(counts(70, 84, years, people=400_000))
    chosen = np.array(smooth(given, dispersion=1).penalties)
    least = textbook(given, chosen)[3]
    for step in [(1.2, 1), (1 / 1.2, 1), (1, 1.2), (1, 1 / 1.2)][: 2 if years == 1 else 4]:
        assert textbook(given, chosen * step)[3] > least


def test_the_variances_of_a_long_surface_stay_true():
    """Rounding errors in the recursion can grow from year to year."""
    given = likelihood(counts(60, 69, years=120))
    found = smooth(given, (100, 1000), dispersion=1)
    backwards = replace(given, deaths=given.deaths[::-1], baseline=given.baseline[::-1])
    assert found.leverage == pytest.approx(smooth(backwards, (100, 1000), 1).leverage[::-1], 1e-5)


def test_splines_give_nearly_the_free_surface():
    given = likelihood(counts(40, 95, years=6))
    free = smooth(given, (5000, 500), 1).curve
    splines = smooth(replace(given, basis=spline_basis(40, 56, 2)), (5000, 500), 1).curve
    assert splines == pytest.approx(free, abs=0.003)


def test_deaths_of_gompertz_law_come_out_straight():
    table = counts()
    found = smooth(likelihood(table.assign(deaths=table.exposure * 2e-5 * 1.1**table.age)))
    assert found.at_limit
    assert np.diff(found.curve[0]) == pytest.approx(np.log(1.1), abs=1e-6)
    assert not smooth(likelihood(counts(people=100_000))).at_limit


def test_lives_counted_four_times_are_found_out_and_weigh_as_once():
    once = likelihood(counts(40, 99))
    fourfold = replace(once, deaths=4 * once.deaths, baseline=4 * once.baseline)
    plain, repeated = smooth(once), smooth(fourfold)
    assert plain.dispersion == 1
    assert repeated.dispersion == pytest.approx(4, rel=0.3)
    assert smooth(fourfold, dispersion=4).curve == pytest.approx(plain.curve)
    assert ((repeated.curve - plain.curve) ** 2 < np.diagonal(plain.covariance[0]) / 4).all()
    assert np.trace(repeated.covariance[0]) == pytest.approx(np.trace(plain.covariance[0]), 0.3)


@pytest.mark.slow
def test_doubt_about_the_smoothing_brings_the_intervals_of_small_populations_up_to_their_level():
    truth, held = np.log(true_rate(np.arange(60, 96))), []
    for seed in range(40):
        given = likelihood(counts(people=700, seed=seed))
        plain = smooth(given)
        fits = (plain, with_doubt_about_smoothing(given, plain))
        errors = [np.sqrt(np.diagonal(fit.covariance[0])) for fit in fits]
        held.append([np.mean(np.abs(plain.curve[0] - truth) < 1.96 * error) for error in errors])
    without, with_doubt = np.mean(held, axis=0)
    assert without < 0.95 < with_doubt < 0.99
