"""Simulated period data: Gompertz rates in a stationary population, falling by 2% a year."""

from functools import partial

import numpy as np

from mortflow.config.forecast_rules import ForecastRules
from mortflow.forecasting.base_period import base_period
from mortflow.forecasting.forecasts import forecast
from mortflow.forecasting.surfaces import Surface
from mortflow.seeds import generator

KEY = {"population": "Simulated", "sex": "total"}
AGE = np.arange(60.0, 90)
QUICK = {"paths": 100, "refits": 10, "horizon": 10}
RANDOM = partial(generator, 1)


def true_log_mx(years, age=AGE):
    return -10.2 + 0.1 * age - 0.02 * (np.asarray(years)[:, None] - 1990)


def simulated(years=range(1990, 2020), age=AGE, people=5e6, raised=0.0, seed=1):
    """`people` is the population of all ages, and `raised` is added to ln m."""
    years = np.array(years)
    alive = np.exp(-np.exp(-10.2 + 0.1 * age) / 0.1)
    exposure = np.tile(people / 74 * alive, (len(years), 1))
    expected = exposure * np.exp(true_log_mx(years, age) + raised)
    deaths = np.random.default_rng(seed).poisson(expected).astype(float)
    return Surface(KEY, years, age, np.ones(len(age)), deaths / exposure, deaths, exposure)


def forecast_of(surface, model="combination", **rules):
    rules = ForecastRules(**QUICK | rules)
    return forecast(base_period(surface, rules), model, rules, RANDOM)
