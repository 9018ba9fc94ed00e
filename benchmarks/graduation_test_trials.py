"""How often each test of a graduation rejects a true table, and a faulty one.

The figures are in docs/methods/graduation_tests.md.

python benchmarks/graduation_test_trials.py [TRIALS [CASE ...]]
"""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from mortflow.config.graduation_rules import GraduationRules
from mortflow.fitting.fits import fit_law
from mortflow.fitting.graduation_tests import TITLES, graduation_tests
from mortflow.fitting.observed import Observed
from mortflow.graduating.tables import Graduated, graduations
from mortflow.laws.registry import find_laws
from mortflow.seeds import generator

AGE = np.arange(50.0, 100)
RATE = 0.001 + 0.002 * np.exp(0.11 * (AGE - 50))
LIVES = np.exp(-np.cumsum(RATE))
LAWS = find_laws(["kannisto", "makeham"])
WAVE = 1 + 0.1 * np.sin(AGE / 3)

Random = np.random.Generator


def exposure(deaths: float) -> np.ndarray:
    return LIVES * deaths / (LIVES @ RATE)


def standard(random: Random, deaths: float = 10_000, fault: np.ndarray | float = 1) -> pd.DataFrame:
    expected = exposure(deaths) * RATE
    cells = {"age": AGE, "deaths": random.poisson(expected * fault), "expected": expected}
    return graduation_tests(pd.DataFrame(cells).assign(mx=RATE))


def amounts(random: Random) -> pd.DataFrame:
    """2,000 deaths. Each age has 200 amounts, whose logarithms have a standard deviation of 1."""
    sizes, due = random.lognormal(0, 1, (200, len(AGE))), exposure(2000) * RATE / 200
    names = ("expected", "variance", "third_moment")
    cells = {name: (sizes**power * due).sum(axis=0) for power, name in enumerate(names, 1)}
    cells["deaths"] = (sizes * random.poisson(due, sizes.shape)).sum(axis=0)
    return graduation_tests(pd.DataFrame(cells).assign(age=AGE))


def law(random: Random) -> pd.DataFrame:
    years = exposure(10_000)
    deaths = random.poisson(years * RATE).astype(float)
    observed = Observed(AGE, np.ones(len(AGE)), deaths=deaths[None], exposure=years[None])
    mx = fit_law(LAWS["makeham"], observed, "poisson").mx(AGE)[0]
    cells = {"age": AGE, "deaths": deaths, "expected": years * mx, "mx": mx}
    return graduation_tests(pd.DataFrame(cells), LAWS["makeham"].size)


def smoothed(
    random: Random,
    deaths: float = 10_000,
    fault: np.ndarray | float = 1,
    years: int = 1,
    smoothing: float | None = None,
) -> pd.DataFrame:
    table = pd.DataFrame({"age": AGE, "width": 1.0, "exposure": exposure(deaths)})
    counts = pd.concat(
        table.assign(
            population="trial",
            sex="male",
            year=2000 + year,
            deaths=random.poisson(exposure(deaths) * RATE * fault * 0.98**year).astype(float),
        )
        for year in range(years)
    )
    (found,) = graduations(counts, GraduationRules(smoothing=smoothing), LAWS, None)
    assert isinstance(found, Graduated)
    return found.tests


CASES: dict[str, Callable[[Random], pd.DataFrame]] = {
    "True standard": standard,
    "True standard, 150 deaths": partial(standard, deaths=150),
    "True standard, by amounts": amounts,
    "True law, fitted": law,
    "Graduation": smoothed,
    "Graduation, 300 deaths": partial(smoothed, deaths=300),
    "A year of a surface": partial(smoothed, years=10),
    "Scatter of 7%": lambda random: standard(random, fault=random.normal(1, 0.07, len(AGE))),
    "Level 4% off": partial(standard, fault=1.04),
    "Ages 50 to 64 15% off": partial(standard, fault=np.where(AGE < 65, 1.15, 1)),
    "One age 30% off": partial(smoothed, fault=np.where(AGE == 80, 1.3, 1)),
    "Waves of 10%, smoothed away": partial(smoothed, fault=WAVE, smoothing=1e6),
    "Smoothed too little": partial(smoothed, smoothing=10),
}


def rejections(name: str, trials: int) -> pd.Series:
    """Each test's share of failures, and in brackets that by its textbook p-value."""
    random, found = generator(1, name), []
    while len(found) < trials:
        tests = CASES[name](random)
        found += [tests[start : start + len(TITLES)] for start in range(0, len(tests), len(TITLES))]
    rows = pd.concat(found).query("verdict in ('passes', 'fails')")
    rows = rows.assign(fails=rows["verdict"] == "fails", by_hand=rows["textbook_p_value"] < 0.05)
    groups = rows.groupby("test")
    shares = (100 * groups[["fails", "by_hand"]].mean()).map("{:.0f}".format)
    by_hand = (" (" + shares["by_hand"] + ")").where(groups["textbook_p_value"].count() > 0, "")
    return (shares["fails"] + by_hand).reindex(list(TITLES), fill_value="–")


if __name__ == "__main__":
    print(f"| Case | {' | '.join(TITLES.values())} |\n|---|{'--:|' * len(TITLES)}")
    for case in sys.argv[2:] or CASES:
        shares = rejections(case, int(sys.argv[1]) if sys.argv[1:] else 500)
        print(f"| {case} | {' | '.join(shares)} |", flush=True)
