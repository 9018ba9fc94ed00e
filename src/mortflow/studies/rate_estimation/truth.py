"""The estimates against the true law, where simulated records carry it."""

import numpy as np
import pandas as pd
from scipy.special import bdtr, pdtr, pdtrc

from mortflow.records.counts import counts_from_records
from mortflow.studies.rate_estimation.groups import EVERYONE
from mortflow.studies.rate_estimation.standard import with_ratio
from mortflow.tables.records import TRUE_LAW

COLUMNS = [
    *("group", "scope", "actual", "expected", "ratio", "lower", "upper"),
    *("intervals", "covered", "agrees"),
]
SIGNIFICANCE = 0.01


def true_rates(records: pd.DataFrame) -> pd.DataFrame:
    """`true_q` by group and age. A group of several laws has their forces' mean, by exposure."""
    found = []
    for (group, *_), lives in records.groupby(["group", *TRUE_LAW], observed=True):
        alpha, beta = lives[list(TRUE_LAW)].iloc[0]
        ages = counts_from_records(lives.assign(population=str(group)))
        hazard = alpha * np.exp(beta * ages["age"]) * np.expm1(beta) / beta
        found.append(ages.assign(group=str(group), weighted=hazard * ages["exposure"]))
    sums = pd.concat(found).groupby(["group", "age"])[["weighted", "exposure"]].sum()
    table = sums.assign(true_q=-np.expm1(-sums["weighted"] / sums["exposure"]))
    return table[["true_q"]].reset_index().astype({"age": "int64"})


def against_truth(records: pd.DataFrame, rates: pd.DataFrame, level: float) -> pd.DataFrame:
    """A row for each group, and a last one for all.

    `agrees` unless the deaths are too far from those that the true law expects, or too few of the
    intervals hold the true q.
    """
    alpha, beta = (records[name] for name in TRUE_LAW)
    weight = records.get("weight", 1.0)
    hazard = alpha / beta * (np.exp(beta * records["exit"]) - np.exp(beta * records["entry"]))
    lives = pd.DataFrame({"actual": weight * records["died"], "expected": weight * hazard})
    cells = pd.DataFrame(
        {
            "intervals": rates["upper"].notna() & rates["true_q"].notna(),
            "covered": rates["true_q"].between(rates["lower"], rates["upper"]),
        }
    )
    groups = cells.groupby(rates["group"].astype("str"), sort=False).sum()
    groups = groups.join(lives.groupby(records["group"].astype("str")).sum())
    whole = groups.agg(["sum"]).assign(group=EVERYONE, scope="all groups")
    table = pd.concat([groups.reset_index().assign(scope="group"), whole], ignore_index=True)
    actual, expected = table["actual"], table["expected"]
    as_many = np.where(actual > 0, pdtrc(actual - 1, expected), 1.0)
    deaths_p = 2 * np.minimum(pdtr(actual, expected), as_many)
    coverage_p = bdtr(table["covered"], table["intervals"], level)
    agrees = np.minimum(deaths_p, coverage_p) >= SIGNIFICANCE
    return with_ratio(table, level).assign(agrees=agrees)[COLUMNS]
