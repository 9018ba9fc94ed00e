"""Graduation against a statsmodels GAM, and a long surface against a short one."""

import warnings

import numpy as np
import pandas as pd
from measuring import Comparison, cpu_time
from statsmodels.gam.api import BSplines, GLMGam
from statsmodels.genmod.families import Poisson

from mortflow.config.graduation_rules import GraduationRules
from mortflow.graduating.tables import gathered, graduations
from mortflow.laws.registry import find_laws

SCHEDULES, SPLINES = 10, 20
SHORT, LONG = 25, 100
LAWS = find_laws(["kannisto"])


def measure() -> list[Comparison]:
    graduated(simulated(50, 1, 0))  # imports
    return [_one_schedule(), _surfaces()]


def simulated(first_age: int, years: int, seed: int) -> pd.DataFrame:
    """Deaths to age 99, with their `truth`: a logistic law with a wave along age and along time."""
    year, age = (each.ravel() for each in np.mgrid[:years, first_age:100])
    odds = 3e-5 * np.exp(0.1 * age + 0.1 * np.sin(age / 7) + 0.1 * np.sin(year / 6))
    truth = (4e-4 + odds / (1 + odds)) * np.exp(-0.005 * year)
    exposure = 30_000 * np.exp(-3e-4 * np.exp(0.1 * age))
    deaths = np.random.default_rng(seed).poisson(exposure * truth).astype(float)
    table = pd.DataFrame({"population": "simulated", "sex": "male", "year": 1900 + year})
    return table.assign(age=age * 1.0, width=1.0, deaths=deaths, exposure=exposure, truth=truth)


def graduated(counts: pd.DataFrame) -> np.ndarray:
    """From the table of counts to that of rates, with its intervals and its closing law."""
    tables, _ = gathered(graduations(counts, GraduationRules(), LAWS, None), ("cells",))
    return tables["cells"]["mx"].to_numpy()


def by_gam(counts: pd.DataFrame) -> np.ndarray:
    """The penalty of least AIC, by Nelder-Mead, which is far quicker than the default search."""
    splines = BSplines(counts[["age"]].to_numpy(), df=[SPLINES], degree=[3])
    deaths, exposure = counts["deaths"].to_numpy(), counts["exposure"].to_numpy()

    def model(alpha: float) -> GLMGam:
        level = np.ones((len(deaths), 1))
        return GLMGam(deaths, level, splines, alpha, Poisson(), exposure=exposure)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        first = model(1000.0)
        first.fit()
        alpha = first.select_penweight(method="nm", disp=False)[0]
        return model(alpha).fit().fittedvalues / exposure


def _error(rates: np.ndarray, counts: pd.DataFrame) -> float:
    return float(np.sqrt(np.mean(np.log(rates / counts["truth"].to_numpy()) ** 2)))


def _one_schedule() -> Comparison:
    tables = [simulated(50, 1, seed) for seed in range(SCHEDULES)]
    ours, ours_seconds = cpu_time(lambda: [graduated(each) for each in tables], 3)
    theirs, their_seconds = cpu_time(lambda: [by_gam(each) for each in tables])
    errors = [_error(np.concatenate(rates), pd.concat(tables)) for rates in (ours, theirs)]
    return Comparison(
        work="graduation of 50 ages, per schedule",
        baseline="statsmodels' GLMGam with a searched penalty",
        target=10,
        ours_seconds=ours_seconds / SCHEDULES,
        baseline_seconds=their_seconds / SCHEDULES,
        same_result=errors[0] < 1.1 * errors[1],
        check="error in the true ln m {:.3f}, against {:.3f}".format(*errors),
    )


def _surfaces() -> Comparison:
    short, long = simulated(0, SHORT, 1), simulated(0, LONG, 1)
    few, short_seconds = cpu_time(lambda: graduated(short), 2)
    many, long_seconds = cpu_time(lambda: graduated(long), 2)
    return Comparison(
        work=f"one year of a graduated surface of {LONG} years and 100 ages",
        baseline=f"the same in one of {SHORT} years",
        target=0.8,
        ours_seconds=long_seconds / LONG,
        baseline_seconds=short_seconds / SHORT,
        same_result=_error(many, long) < 1.1 * _error(few, short),
        check=f"error in the true ln m {_error(many, long):.3f}, against {_error(few, short):.3f}",
    )
