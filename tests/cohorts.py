"""Cohorts for tests: the built-in one, simulated ones, and Feehan's where their files are there."""

from functools import cache

import numpy as np
import pandas as pd
import yaml
from reference import DATA, ROOT

from mortflow.fitting.observed import Observed
from mortflow.sources.builtin import reader as builtin
from mortflow.sources.builtin import settings as builtin_settings
from mortflow.sources.hmd import reader as hmd
from mortflow.sources.hmd import settings as hmd_settings

AGES = np.arange(80.0, 105)


@cache
def ssdi():
    return builtin.read(builtin_settings.Settings(source="builtin"))


@cache
def feehan():
    config = yaml.safe_load((ROOT / "workflow/configs/replication.yaml").read_text())
    return hmd.read(hmd_settings.Settings(**config["datasets"]["feehan"]).under(DATA))


def simulated(lives, seed, slope=0.105, level=0.095):
    """Deaths and survivors at 80-104 of a cohort whose hazard is a logistic curve."""
    random = np.random.default_rng(seed)
    odds = level * np.exp(slope * (AGES - 78.5))
    deaths, alive = [], []
    for q in 1 - np.exp(-odds / (1 + odds)):
        alive.append(lives)
        deaths.append(random.binomial(lives, q))
        lives -= deaths[-1]
    return np.array(deaths, float), np.array(alive, float)


def observed(*cohorts):
    deaths, alive = np.transpose(cohorts, (1, 0, 2))
    return Observed(AGES, np.ones(len(AGES)), deaths=deaths, alive=alive)


def frame(*cohorts):
    """A counts table, with the cohorts born in 1900, 1901 and so on."""
    keys = {"population": "Invented", "sex": "female"}
    return pd.concat(
        [
            pd.DataFrame(
                {**keys, "cohort": year, "age": AGES, "width": 1.0, "deaths": d, "alive": n}
            )
            for year, (d, n) in enumerate(cohorts, start=1900)
        ],
        ignore_index=True,
    )
