"""Nine laws with five folds, against the paper's method: the best of 11 BFGS runs per fit."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import Comparison, cpu_time

from mortflow.arrays import Array
from mortflow.config.comparison import NINE_LAWS
from mortflow.fitting.members import Members
from mortflow.laws.registry import find_laws
from mortflow.studies.model_selection.comparing import compare
from mortflow.studies.model_selection.settings import Settings
from mortflow.studies.study import Study
from mortflow.tables.dataset import About, Dataset

# The baseline is the tests' independent search, and the cohorts are the tests' simulated ones.
sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
import cohorts
import slow_search

COHORTS, BASELINE_COHORTS, STARTS = 120, 2, 11


def baseline(deaths: Array, alive: Array) -> list[float]:
    """Fit the whole cohort and each training set; return the whole cohort's log-likelihoods."""
    random, members = np.random.default_rng(0), Members.of(deaths, alive)
    training = members.counts(members.sizes - members.split(5, random))
    samples = [(deaths, alive), *zip(*training, strict=True)]
    found = [
        [slow_search.best_log_likelihood(law, *sample, STARTS, random) for law in NINE_LAWS]
        for sample in samples
    ]
    return found[0]


def ours(counts: pd.DataFrame) -> pd.DataFrame:
    datasets = {"dataset": Dataset("counts", counts, About("Simulated", simulated=True))}
    settings = Settings(kind="model_selection", dataset="simulated")
    return compare(Study("benchmark", settings, 1, datasets, find_laws(NINE_LAWS)))


def measure() -> list[Comparison]:
    sizes = np.random.default_rng(1).permutation(np.geomspace(5000, 170_000, COHORTS))
    sample = [cohorts.simulated(int(size), seed) for seed, size in enumerate(sizes)]
    table, seconds = cpu_time(lambda: ours(cohorts.frame(*sample)), repeats=2)
    theirs, slow = cpu_time(lambda: [baseline(*cohort) for cohort in sample[:BASELINE_COHORTS]])
    gap = np.ravel(theirs) - table["log_likelihood"].to_numpy()[: np.size(theirs)]
    return [
        Comparison(
            work="nine laws with five folds, per cohort",
            baseline=f"SciPy BFGS from {STARTS} starts",
            target=100,
            ours_seconds=seconds / COHORTS,
            baseline_seconds=slow / BASELINE_COHORTS,
            same_result=bool(gap.max() <= 0.01),
            check="no log-likelihood lower by 0.01",
        )
    ]
