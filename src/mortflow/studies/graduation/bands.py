"""Actual against expected deaths: on the graduation by bands of age, and on the standard."""

import numpy as np
import pandas as pd

from mortflow.records.intervals import poisson_limits
from mortflow.tables.schedules import keys_of

BAND_YEARS = 10


def bands(cells: pd.DataFrame) -> pd.DataFrame:
    """An age group belongs to the band in which it starts. An open one ends at infinity."""
    used, keys = cells.dropna(subset="expected"), keys_of(cells)
    used = used.assign(band=used["age"] // BAND_YEARS, last=used["age"] + used["width"] - 1)
    sums = {name: (name, "sum") for name in ("exposure", "deaths", "expected")}
    groups = used.groupby([*keys, "band"])
    table = groups.agg(first_age=("age", "min"), last_age=("last", "max"), **sums)
    table["ratio"] = table["deaths"] / table["expected"]
    table["z"] = (table["deaths"] - table["expected"]) / np.sqrt(table["expected"])
    return table.reset_index().drop(columns="band")


def with_ratio_limits(fits: pd.DataFrame, level: float) -> pd.DataFrame:
    """Exact Poisson limits of `standard_ratio`, the deaths counting for less by the dispersion."""
    count = (fits["deaths"] / fits["dispersion"]).to_numpy()
    lower, upper = poisson_limits(count, level)
    per_death = fits["standard_ratio"] / count
    return fits.assign(standard_lower=lower * per_death, standard_upper=upper * per_death)
