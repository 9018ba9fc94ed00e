"""The laws beyond the nine: their formulas, their starts, and the search among their optima."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy_search
from reference import DATA, needs_data
from scipy.special import xlogy
from whole_study import read

from mortflow.fitting.cautions import cautions
from mortflow.fitting.fits import fit_law
from mortflow.fitting.observed import Observed
from mortflow.laws import integration
from mortflow.laws.registry import built_in

LAWS = built_in()
WHOLE, ADULT, OLD = (0, 100, 0), (40, 100, 0), (80, 104, 80)
HP = [0.0015, 0.015, 0.11, 0.0012, 12, 21, 5e-5, 1.1]
CARRIERE = [0.015, 0.5, 1.5, 0.015, 23, 6, 82, 10]
# The first and last age, the origin, and the parameters.
TRUE = {
    "heligman_pollard_2": (WHOLE, HP),
    "heligman_pollard_3": (WHOLE, [*HP, 1.4]),
    "heligman_pollard_4": (WHOLE, [*HP[:7], 1.06, 1.1]),
    "kostaki": (WHOLE, [*HP[:4], 20, 4, *HP[5:]]),
    "rogers_planck": (WHOLE, [2e-4, 0.02, 1.8, 0.002, 0.12, 0.35, 19, 4e-5, 0.09]),
    "wittstein": (WHOLE, [1.08, 50, 108, 1.05]),
    "carriere": (WHOLE, CARRIERE),
    "carriere_2": (WHOLE, CARRIERE),
    "oppermann": ((0, 19, 0), [0.004, -0.003, 0.0007]),
    "inverse_weibull": ((0, 19, 0), [30, 25]),
    "inverse_gompertz": (ADULT, [72, 14]),
    "perks_full": (ADULT, [0.002, 3e-5, 1.11, 4e-5, 300]),
    "gm(0,3)": (ADULT, [-9, 0.06, 2e-4]),
    "gm(1,3)": (ADULT, [0.001, -12, 0.13, -2e-4]),
    "gm(2,2)": (ADULT, [0.003, -4e-5, -10.5, 0.1]),
    "gm(3,0)": (OLD, [0.06, 0.004, 6e-4]),
    "quadratic": (OLD, [0.06, 0.004, 6e-4]),
    "martinelle": (OLD, [0.03, 0.2, 0.04, 0.1, 0.002]),
    "van_der_maen": (OLD, [0.03, 0.004, 3e-4, 1.2, 32]),
    "van_der_maen_2": (OLD, [-0.02, 0.005, 3, 35]),
}


def expected_counts(name, values, first, last, origin, width=1):
    age = np.arange(first, last + 1.0, width)
    exposure = 1e6 * np.exp(-((age / 85) ** 6))[None]
    deaths = exposure * integration.mx(LAWS[name], [values], age, width, origin)
    return Observed(age, np.full_like(age, width), deaths=deaths, exposure=exposure)


def deviance(fit):
    seen = fit.problem.observed
    expected = seen.exposure * fit.mx(seen.age, seen.width)
    return 2 * (xlogy(seen.deaths, seen.deaths / expected) - seen.deaths + expected).sum(axis=1)


@pytest.mark.parametrize("name", TRUE)
def test_each_law_recovers_its_own_curve(name):
    """From expected deaths exactly; from drawn ones at least as well as the truth fits them."""
    ages, truth = TRUE[name]
    exact = expected_counts(name, truth, *ages)
    drawn = np.random.default_rng(1).poisson(exact.deaths)
    both = replace(exact.take([0, 0]), deaths=np.concatenate([exact.deaths, drawn]))
    fit = fit_law(LAWS[name], both, "poisson", ages[2])
    assert fit.status[0] == "ok"
    assert fit.estimates[0] == pytest.approx(truth, rel=2e-3)
    at_truth = fit_law(
        LAWS[name], both, "poisson", ages[2], starts=truth, search=False, iterations=0
    )
    assert 0 < at_truth.loss[1] - fit.loss[1] < 3 + 1.5 * len(truth)


@pytest.mark.parametrize("name", [name for name in TRUE if LAWS[name].integral])
def test_a_closed_integral_is_the_integral_of_the_hazard(name):
    (first, last, origin), truth = TRUE[name]
    age = np.arange(first + 2, last, 0.5)
    closed, summed = (
        integration.cumulative_hazard(law, truth, age, 0.5, origin)
        for law in (LAWS[name], replace(LAWS[name], integral=None))
    )
    assert closed == pytest.approx(summed, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "theirs"),
    [
        ("heligman_pollard_2", [*HP[:7], np.log(1.1)]),
        ("heligman_pollard_3", [*HP[:7], np.log(1.1), 1.4]),
        ("heligman_pollard_4", [*HP[:7], np.log(1.06) * 80**0.1, 1.1]),
        ("kostaki", [*HP[:4], 20, 21, 5e-5, np.log(1.1), 4]),
        ("rogers_planck", [0.02, 1.8, 0.002, 0.12, 0.35, 19, 4e-5, 0.09, 2e-4]),
        ("wittstein", [np.log(1.08) ** (-1 / 1.05), 50, 8, 1.05]),
        ("carriere", [0.015 / 0.97, 0.5, 1 / 3, 0.015 / 0.97, 23, 6, 82, 10]),
        ("carriere_2", [0.015 / 0.97, 0.5, 1 / 3, 0.015 / 0.97, 23, 6, 82, 10]),
    ],
)
def test_the_rates_are_those_of_a_formula_written_apart(name, theirs):
    gives, _, formula, _ = scipy_search.LAWS[name]
    age = np.arange(101.0)
    with np.errstate(all="ignore"):
        expected = scipy_search.rates_of(gives, formula, age)(*theirs)
    assert integration.mx(LAWS[name], TRUE[name][1], age) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    ("name", "truth"),
    [
        ("thiele", [0.01, 3, 0.35, 0.005, 115, 4e-5, 0.08]),
        ("heligman_pollard", [3e-4, 0.05, 0.1, 1.2, 20, 122, 2e-5, 1.09]),
    ],
)
def test_a_hump_beyond_the_last_age_is_found_and_pointed_out(name, truth):
    observed = expected_counts(name, truth, *WHOLE)
    fit = fit_law(LAWS[name], observed, "poisson")
    assert deviance(fit)[0] < 1e-3
    assert "beyond age 50" in " ".join(cautions(fit, observed, 0))


def test_an_optimum_that_one_start_alone_reached_is_not_ok():
    observed, law = expected_counts("heligman_pollard", HP, *WHOLE), LAWS["heligman_pollard"]
    lone = replace(law, starts=lambda _: [dict(zip(law.parameters, HP, strict=True))])
    fits = [fit_law(each, observed, "poisson") for each in (law, lone)]
    assert [fit.status[0] for fit in fits] == ["ok", "unconfirmed"]
    assert [len(cautions(fit, observed, 0)) for fit in fits] == [0, 1]


def test_a_fit_among_many_optima_does_not_depend_on_its_batch():
    exact = expected_counts("heligman_pollard", HP, *WHOLE).take([0, 0, 0])
    share = np.array([[1], [1e-2], [1e-3]])
    deaths = np.random.default_rng(2).poisson(exact.deaths * share)
    three = replace(exact, deaths=deaths, exposure=exact.exposure * share)
    together, alone = (
        fit_law(LAWS["thiele"], each, "poisson") for each in (three, three.take([1]))
    )
    assert together.estimates[1].tobytes() == alone.estimates[0].tobytes()


def test_a_negative_rate_is_pointed_out():
    age = np.arange(20.0, 100)
    observed = Observed(age, np.ones(80), mx=3e-5 * np.exp(0.1 * age)[None])
    fit = fit_law(LAWS["quadratic"], observed, "squares")
    assert "negative rate at ages" in " ".join(cautions(fit, observed, 0))


@cache
def hmd_schedules():
    tables = [
        read("hmd", path=DATA / "hmd", item="Deaths_1x1", populations=code, sex=sex, years=year)
        for code, sex, year in scipy_search.SCHEDULES
    ]
    counts = {
        name: np.array([each.table[name][:101] for each in tables])
        for name in ("deaths", "exposure")
    }
    return Observed(np.arange(101.0), np.ones(101), **counts)


@needs_data
@pytest.mark.parametrize(
    ("name", "schedules", "best"),
    [
        ("thiele", [0, 1, 2], [363.4, 208.2, 315.9]),
        ("heligman_pollard", [0, 1, 3], [290.2, 147.0, 129.7]),
    ],
)
def test_the_best_known_curves_for_national_females_are_found(name, schedules, best):
    fit = fit_law(LAWS[name], hmd_schedules().take(schedules), "poisson")
    assert deviance(fit) == pytest.approx(best, abs=0.06)


@needs_data
@pytest.mark.slow
@pytest.mark.parametrize("name", scipy_search.LAWS)
def test_a_fit_matches_many_starts_of_scipy_or_does_not_say_ok(name):
    theirs = pd.read_csv(Path(__file__).with_name("scipy_deviances.csv")).query("law == @name")
    first, last, origin = theirs[["first", "last", "origin"]].iloc[0]
    fit = fit_law(LAWS[name], hmd_schedules().at(slice(first, last + 1)), "poisson", origin)
    behind = deviance(fit) - theirs["deviance"].to_numpy()
    assert set(fit.status[behind > 0.02]) <= {"unidentified"}
    assert behind.max() < 3.5
    assert (abs(behind) < 0.02).sum() >= 2, "SciPy must be searching the same curves"
