"""Invented deaths for graduating, from a known law with a wave that no simple law follows."""

from itertools import pairwise

import numpy as np
import pandas as pd


def true_rate(age, year=0):
    odds = 3e-5 * np.exp(0.1 * age + 0.15 * np.sin(age / 7) - 0.02 * year + 0.05 * np.sin(year / 2))
    return 0.01 * np.exp(-3.0 * age) + 3e-4 + odds / (1 + odds)


def counts(first=60, last=95, years=1, people=5000, seed=0, sex="male"):
    """`people` is the exposure at the first age. With no `seed`, the deaths are those expected."""
    year, age = np.mgrid[:years, first : last + 1]
    rate = true_rate(age, year)
    exposure = people * np.exp(rate / 2 - np.cumsum(rate, axis=1))
    deaths = exposure * rate
    deaths = deaths if seed is None else np.random.default_rng(seed).poisson(deaths)
    columns = {"year": 2000 + year, "age": age, "deaths": deaths, "exposure": exposure}
    return pd.DataFrame({"sex": sex} | {name: each.ravel() for name, each in columns.items()})


def grouped(table, starts):
    """With labels such as "5-9". The last group is open."""
    labels = [f"{a}-{b - 1}" if b > a + 1 else f"{a}" for a, b in pairwise(starts)]
    group = np.searchsorted(starts, table["age"], side="right") - 1
    sums = table.assign(age=group).groupby(["sex", "year", "age"], as_index=False)
    sums = sums[["deaths", "exposure"]].sum()
    return sums.assign(age=np.array([*labels, f"{starts[-1]}+"])[sums["age"]])


ABRIDGED = [0, 1, *range(5, 86, 5)]
