"""Sampling error of the expectation of life, where the counts are known."""

import numpy as np
import pandas as pd

from mortflow.lifetables.closure import ENOUGH_DEATHS
from mortflow.lifetables.rates import column, ratio, schedule_numbers
from mortflow.normal import normal_quantile


def standard_errors(table: pd.DataFrame) -> "pd.Series[float]":
    """The standard error of each `ex` in full life tables, by Chiang's method.

    A closed interval has var(q) = q^2 (1 - q) / D, and an open one var(1/m) = 1 / (D m^2). The
    result is NaN without counts, and where too few deaths remain for a normal approximation.
    """
    schedule = schedule_numbers(table)
    width, qx, ax, lx, ex, deaths = (
        column(table, name) for name in ("width", "qx", "ax", "lx", "ex", "deaths")
    )
    closed = np.isfinite(width)
    next_ex = np.where(np.diff(schedule, append=-1) == 0, np.roll(ex, -1), 0)
    years_lost = np.where(closed, width - ax + next_ex, 0)
    # An open group with no rate of its own borrows the last one, and that rate's deaths with it.
    own_rate = (column(table, "exposure") > 0) & (deaths > 0)
    evidence = np.where(closed | own_rate, deaths, np.fmax(np.roll(deaths, 1), ENOUGH_DEATHS))
    spread = np.where(closed, (years_lost * qx) ** 2 * (1 - qx), ex**2)
    terms = lx**2 * np.nan_to_num(ratio(spread, evidence))

    later = pd.DataFrame({"variance": terms, "deaths": np.nan_to_num(deaths)})[::-1]
    sums = later.groupby(schedule[::-1]).cumsum()[::-1]
    error = np.sqrt(sums["variance"].to_numpy()) / lx
    usable = (sums["deaths"].to_numpy() >= ENOUGH_DEATHS) & np.isfinite(ex)
    return pd.Series(np.where(usable, error, np.nan), index=table.index)


def with_intervals(table: pd.DataFrame, errors: "pd.Series[float]", level: float) -> pd.DataFrame:
    """Add `ex_std_error`, `ex_lower` and `ex_upper`."""
    margin = normal_quantile(level) * errors
    return table.assign(
        ex_std_error=errors,
        ex_lower=(table["ex"] - margin).clip(lower=0),
        ex_upper=table["ex"] + margin,
    )
