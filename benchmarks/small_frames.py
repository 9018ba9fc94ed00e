"""`fit` and `life_table` on small, simulated data frames, warm. Prints CPU seconds as JSON.

against_release.py runs this under each tree, so it uses only what the release had.
"""

import json
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from measuring import cpu_time

import mortflow

REPEATS = 5


def cohort() -> pd.DataFrame:
    """20,000 lives followed from 80 to 104, with a hazard that slows."""
    random, age = np.random.default_rng(1), np.arange(80, 105)
    growth = 0.08 * np.exp(0.11 * (age + 0.5 - 80))
    alive, deaths = [20_000], []
    for qx in -np.expm1(-growth / (1 + growth)):
        deaths.append(random.binomial(alive[-1], qx))
        alive.append(alive[-1] - deaths[-1])
    return pd.DataFrame({"age": age, "alive": alive[:-1], "deaths": deaths})


def period() -> pd.DataFrame:
    """A year of a nation of about five million, at ages 0 to 99."""
    age = np.arange(100)
    mx = 0.004 * np.exp(-1.5 * age) + 0.0002 + 0.00002 * np.exp(0.1 * (age + 0.5))
    exposure = (60_000 * np.exp(mx / 2 - mx.cumsum())).round(1)
    deaths = np.random.default_rng(2).poisson(mx * exposure)
    return pd.DataFrame({"age": age, "deaths": deaths, "exposure": exposure})


def cases() -> dict[str, Callable[[], pd.DataFrame]]:
    old, whole = cohort(), period()
    rates = pd.DataFrame({"age": whole["age"], "mx": whole["deaths"] / whole["exposure"]})
    fit, life_table = mortflow.fit, mortflow.life_table
    return {
        "`fit`, Gompertz, a cohort at 25 ages": partial(fit, old, "gompertz", age_origin=80),
        "`fit`, Kannisto, the same": partial(fit, old, "kannisto", age_origin=80),
        "`fit`, Beard, the same": partial(fit, old, "beard", age_origin=80),
        "`fit`, Gompertz, a year at 100 ages": partial(fit, whole, "gompertz"),
        "`fit`, Makeham, the same": partial(fit, whole, "makeham"),
        "`life_table`, the cohort": partial(life_table, old),
        "`life_table`, the year": partial(life_table, whole),
        "`life_table`, the year's rates alone": partial(life_table, rates),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore", mortflow.MortflowWarning)
    # The first call, which imports, is never the quickest.
    print(json.dumps({name: cpu_time(work, 1 + REPEATS)[1] for name, work in cases().items()}))
