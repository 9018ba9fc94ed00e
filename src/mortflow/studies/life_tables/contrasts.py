"""Differences in life expectancy between tables, and whether chance could explain them."""

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from mortflow.normal import normal_quantile
from mortflow.tables.schedules import keys_of

_SPREAD = ["age", "tables", "lowest_ex", "highest_ex", "p_value", "within_chance"]


def sex_gaps(summary: pd.DataFrame, level: float) -> pd.DataFrame:
    """Females less males, wherever both have a life expectancy at the same time and first age."""
    known = _known(summary)
    same = [key for key in (*keys_of(summary), "age") if key != "sex"]
    females, males = (known[known["sex"] == sex] for sex in ("female", "male"))
    pairs = females.merge(males, on=same, suffixes=("_female", "_male"))
    gap = pairs["ex_female"] - pairs["ex_male"]
    error = np.hypot(pairs["ex_std_error_female"], pairs["ex_std_error_male"])
    margin = normal_quantile(level) * error
    chance = (gap.abs() <= margin).astype("boolean").where(pd.notna(margin))
    return pairs[[*same, "ex_female", "ex_male"]].assign(
        gap=gap, lower=gap - margin, upper=gap + margin, within_chance=chance
    )


def spread(summary: pd.DataFrame, level: float) -> pd.DataFrame:
    """For the tables that start at each age, with Cochran's test that all have the same e.

    The extremes of many small populations lie far apart by chance, so those two are not tested.
    """
    found = []
    for age, rows in _known(summary).groupby("age"):
        ex, p_value = rows["ex"], np.nan
        if len(rows) > 1 and (rows["ex_std_error"] > 0).all():
            weight = rows["ex_std_error"] ** -2
            statistic = (weight * (ex - np.average(ex, weights=weight)) ** 2).sum()
            p_value = chdtrc(len(rows) - 1, statistic)
        chance = None if np.isnan(p_value) else p_value > 1 - level
        found.append((age, len(rows), ex.min(), ex.max(), p_value, chance))
    return pd.DataFrame(found, columns=_SPREAD).astype({"within_chance": "boolean"})


def _known(summary: pd.DataFrame) -> pd.DataFrame:
    return summary[summary["possible"]].dropna(subset="ex")
