"""Sizes, coverages and false alarms of the deceleration study, on cohorts whose truth is known.

Run as a script, it prints the tables of docs/methods/deceleration.md. The tests use fewer cohorts.
"""

import sys

import numpy as np
import pandas as pd
from scipy.integrate import quad

from mortflow.fitting.dispersion import scatter
from mortflow.fitting.observed import Observed
from mortflow.fitting.simulation import draw_tables
from mortflow.laws.registry import find_laws
from mortflow.seeds import generator
from mortflow.studies.deceleration import ageing, checks
from mortflow.studies.deceleration.analysis import Analysis
from mortflow.studies.deceleration.settings import Settings
from mortflow.studies.study import Study

AGE = np.arange(80.0, 105)
SIZES = (500, 10_000, 500_000)


def _logistic(alpha, beta, gamma=0.0, delta=0.0):
    return lambda x: gamma + alpha / (np.exp(-beta * (x - 79)) + delta)


HAZARDS = {
    "gompertz": _logistic(0.091, 0.084),
    "makeham": _logistic(0.05, 0.11, gamma=0.03),
    "kannisto": _logistic(0.095, 0.106, delta=0.095),
    "logistic": _logistic(0.03, 0.15, gamma=0.045, delta=0.04),
    # Smooth, but none of the nine laws: Kannisto's with a wave of 2% every 30 years.
    "no_law": lambda x: HAZARDS["kannisto"](x) * (1 + 0.02 * np.sin(2 * np.pi * (x - 80) / 30)),
}
ONSETS = {"kannisto": -np.inf, "logistic": 79 + np.log(0.045 / (0.04 * 0.0318)) / 0.3}
PLATEAUS = {"gompertz": np.inf, "makeham": np.inf, "kannisto": 1.0, "logistic": 0.795}


def true_qx(truth, ages=AGE):
    return -np.expm1([-quad(HAZARDS[truth], age, age + 1)[0] for age in ages])


def true_ageing_rate(truth, ages):
    return np.log(HAZARDS[truth](ages + 1e-4) / HAZARDS[truth](ages - 1e-4)) / 2e-4


def simulate(truth, lives, count, winters=0.0):
    """`winters` is the standard deviation of a random factor on each year's hazard."""
    random = generator(1, truth, lives)
    factors = np.exp(winters * generator(2).standard_normal((count, len(AGE))))
    qx = 1 - (1 - true_qx(truth)) ** factors
    return draw_tables(AGE, np.ones(len(AGE)), qx, lives, count, random)


def person_years(truth, deaths, count, shocks=0.0, ages=AGE, width=1):
    """Years of a stationary population with about `deaths` deaths, in groups of `width` years.

    `shocks` is the standard deviation of a random factor on each single age's rate.
    """
    random = generator(3, truth, deaths, shocks, ages[0])
    qx = true_qx(truth, ages)
    rates, dying = -np.log1p(-qx), qx * np.cumprod([1, *(1 - qx[:-1])])
    exposure = np.tile(deaths * dying / dying.sum() / rates, (count, 1))
    drawn = random.poisson(
        exposure * rates * np.exp(shocks * random.standard_normal(exposure.shape))
    )
    died, lived = (cells.reshape(count, -1, width).sum(axis=2) for cells in (drawn, exposure))
    starts = ages[::width]
    return Observed(starts, np.full(len(starts), float(width)), deaths=died, exposure=lived)


def rejections_in_years(deaths, count, shocks=0.0, ages=AGE, width=1):
    """How often each test rejects a true Gompertz law at 5%, without and with dispersion."""
    observed = person_years("gompertz", deaths, count, shocks, ages, width)
    span = f"{ages[0]:g}-{ages[-1]:g}"
    tests = analyse(observed, laws="gompertz", ages=span, simulations=99).tests()
    return dict((tests.filter(like="p_value") <= 0.05).mean())


def from_deaths(deaths, survivors):
    alive = deaths[:, ::-1].cumsum(axis=1)[:, ::-1] + survivors[:, None]
    return Observed(AGE, np.ones(len(AGE)), deaths=deaths, alive=alive)


def heaped(observed, share, ages=(85, 90, 95, 100)):
    """A `share` of the deaths a year before and a year after each of `ages` is put at that age."""
    deaths = observed.deaths.copy()
    for place in np.searchsorted(AGE, ages):
        moved = share * deaths[:, [place - 1, place + 1]]
        deaths[:, [place - 1, place + 1]] -= moved
        deaths[:, place] += moved.sum(axis=1)
    return from_deaths(deaths, observed.alive[:, -1] - observed.deaths[:, -1])


def with_centenarians_times(observed, factor):
    deaths = observed.deaths * np.where(AGE >= 100, factor, 1)
    return from_deaths(deaths, factor * (observed.alive[:, -1] - observed.deaths[:, -1]))


def study_of(datasets=None, **settings):
    chosen = Settings(kind="deceleration", dataset="data", **settings)
    return Study("slowdown", chosen, 1, datasets or {}, find_laws(chosen.law_names()["laws"]))


def analyse(observed, **settings):
    keys = [{"population": "simulated", "cohort": index} for index in range(len(observed))]
    return Analysis(study_of(**settings), keys, observed)


def rejections(truth, lives, count, **settings):
    found = analyse(simulate(truth, lives, count), laws="gompertz", **settings).p_values
    return {name: np.mean(p <= 0.05) for name, p in found.items()}


def _covers(interval, truth):
    """By column. A cohort that gets no interval counts as a miss."""
    return ((interval.lower <= truth) & (truth <= interval.upper)).mean(axis=0)


def coverage(truth, lives, count, winters=0.0):
    """The share of 95% intervals that hold the truth; for a curve, the mean over some ages."""
    cohorts = analyse(simulate(truth, lives, count, winters))
    logistic, inflation = cohorts.fits["logistic"], cohorts.scatter.inflation
    ages = np.array([80.0, 90, 100])
    rates = ageing.ageing_rates(logistic, ages, inflation, 0.95)
    found = {"ageing_rate": _covers(rates, true_ageing_rate(truth, ages)).mean()}
    if truth in ONSETS:
        found["onset"] = _covers(ageing.onset(cohorts.fits, inflation, 0.95), ONSETS[truth])
    if truth in PLATEAUS:
        found["plateau"] = _covers(ageing.plateau(logistic, inflation, 0.95), PLATEAUS[truth])
    qx = cohorts.qx()
    every = np.arange(80.0, 121)
    true = qx["age"].map(dict(zip(every, true_qx(truth, every), strict=True)))
    held = true.between(qx["lower"], qx["upper"]).groupby(qx["age"]).mean()
    return found | {"q": held[:104].mean(), "q110": held[110], "q120": held[120]}


def flags(observed):
    found = checks.check(observed, scatter(observed), 0.05)
    return {name: values.mean() for name, values in found.items() if name.endswith("flagged")}


def _print(measure, cases):
    table = pd.DataFrame({case: measure(*case) for case in cases}).T
    print((100 * table).round(1).to_string(), end="\n\n", flush=True)


if __name__ == "__main__":
    wanted = sys.argv[1:] or ["sizes", "years", "coverage", "checks"]
    if "sizes" in wanted:
        _print(
            lambda truth, lives: rejections(
                truth, lives, 1000 if lives < 1000 else 10_000, simulations=99
            ),
            [("gompertz", lives) for lives in SIZES],
        )
    if "years" in wanted:
        cases = [(deaths, 0, 80, 1) for deaths in SIZES]
        cases += [(deaths, shocks, 80, 1) for shocks in (0.02, 0.05) for deaths in SIZES[1:]]
        cases += [(500_000, shocks, 60, width) for shocks in (0, 0.05) for width in (1, 5)]
        _print(
            lambda deaths, shocks, first, width: rejections_in_years(
                deaths, 500 if deaths < 1000 else 2000, shocks, np.arange(first, 105.0), width
            ),
            cases,
        )
    if "coverage" in wanted:
        cases = [(truth, lives, 0) for truth in HAZARDS for lives in SIZES]
        _print(
            lambda truth, lives, winters: coverage(truth, lives, 500, winters),
            [*cases, ("logistic", 500_000, 0.02)],
        )
    if "checks" in wanted:
        faults = {
            "clean": lambda observed: observed,
            "heaping": lambda observed: heaped(observed, 0.1),
            "centenarians": lambda observed: with_centenarians_times(observed, 3),
        }
        cases = [(truth, lives, "clean") for truth in HAZARDS for lives in SIZES]
        cases += [("kannisto", lives, fault) for fault in list(faults)[1:] for lives in SIZES]
        _print(
            lambda truth, lives, fault: flags(faults[fault](simulate(truth, lives, 2000))), cases
        )
