"""Sampling error of the expectation of life, where the counts are known."""

import numpy as np
import pandas as pd

from mortflow.arrays import Array, Indices
from mortflow.lifetables.closure import ENOUGH_DEATHS
from mortflow.lifetables.columns import (
    at_next_age,
    column,
    from_each_age_on,
    ratio,
    schedule_numbers,
)
from mortflow.normal import normal_quantile
from mortflow.tables.plausibility import standard_rate


def standard_errors(table: pd.DataFrame) -> "pd.Series[float]":
    """The standard error of each `ex` in full life tables, by Chiang's method.

    A closed interval has var(q) = q^2 (1 - q) / D, and an open one var(1/m) = 1 / (D m^2). The
    result is NaN without counts, and where too few deaths remain for a normal approximation.

    Where a law supplies the oldest ages, the row at which it takes over holds `law_error`, the
    standard error of e there, and `law_deaths`, those it was fitted to. Younger rows hold
    `law_loading`: how many years that e falls when their own rate rises by one standard error.
    """
    schedule = schedule_numbers(table)
    lx, ex, deaths = (column(table, name) for name in ("lx", "ex", "deaths"))
    law_deaths, law_error = column(table, "law_deaths"), column(table, "law_error")
    joint = ~np.isnan(law_deaths)
    from_law = pd.Series(joint).groupby(schedule).cummax().to_numpy()
    own = lx * np.sqrt(_variances(table, schedule))
    at_joint = np.bincount(schedule, lx * joint)[schedule]
    # The same deaths set an interval's own rate and help to place the law.
    shared = 2 * own * at_joint * np.nan_to_num(column(table, "law_loading"))
    terms = np.select([joint, from_law], [(lx * law_error) ** 2, 0], own**2 + shared)
    evidence = np.select([joint, from_law], [law_deaths, 0], np.nan_to_num(deaths))
    error = np.sqrt(from_each_age_on(terms, schedule).clip(min=0)) / lx
    usable = (from_each_age_on(evidence, schedule) >= ENOUGH_DEATHS) & np.isfinite(ex)
    return pd.Series(np.where(usable, error, np.nan), index=table.index)


def with_intervals(table: pd.DataFrame, errors: "pd.Series[float]", level: float) -> pd.DataFrame:
    """Add `ex_std_error`, `ex_lower` and `ex_upper`."""
    margin = normal_quantile(level) * errors
    return table.assign(
        ex_std_error=errors,
        ex_lower=(table["ex"] - margin).clip(lower=0),
        ex_upper=table["ex"] + margin,
    )


def _variances(table: pd.DataFrame, schedule: Indices) -> Array:
    """What each interval's own deaths add to the variance of e at its start."""
    width, qx, ax, ex, deaths, exposure = (
        column(table, name) for name in ("width", "qx", "ax", "ex", "deaths", "exposure")
    )
    closed = np.isfinite(width)
    years_lost = np.where(closed, width - ax + np.nan_to_num(at_next_age(ex, schedule)), 0)
    of_q = np.where(deaths == 0, _unseen(table, schedule), ratio(qx**2 * (1 - qx), deaths))
    # An open group with no rate of its own borrows the last one, and that rate's deaths with it.
    own_rate = (exposure > 0) & (deaths > 0)
    evidence = np.where(own_rate, deaths, np.fmax(np.roll(deaths, 1), ENOUGH_DEATHS))
    return np.nan_to_num(np.where(closed, years_lost**2 * of_q, ex**2 / evidence))


def _unseen(table: pd.DataFrame, schedule: Indices) -> Array:
    """var(q) where nobody happened to die, to which Chiang's formula gives none.

    The deaths that the standard schedule expects at this one's level, up to one, stand in. They
    count half, since the few deaths seen at other ages already overstate their own variance.
    """
    age, width, deaths, exposure = (
        column(table, name) for name in ("age", "width", "deaths", "exposure")
    )
    expected = np.nan_to_num(exposure * standard_rate(age, width))
    seen = np.where(expected > 0, np.nan_to_num(deaths), 0)
    level = ratio(*(np.bincount(schedule, each).astype(float) for each in (seen, expected)))[
        schedule
    ]
    per_death = ratio(np.where(np.isfinite(width), width, np.nan), exposure)
    return np.minimum(np.minimum(level * expected, 1) / 2 * per_death**2, 1 / 4)
