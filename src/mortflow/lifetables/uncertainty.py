"""Sampling error of the expectation of life, where the counts are known."""

from typing import TypeVar

import numpy as np
import pandas as pd

from mortflow.arrays import Array, Indices, filled
from mortflow.lifetables.closure import ENOUGH_DEATHS
from mortflow.lifetables.columns import ratio
from mortflow.normal import normal_quantile
from mortflow.tables.by_schedule import (
    at_next_age,
    from_each_age_on,
    up_to_each_age,
)
from mortflow.tables.plausibility import standard_rate
from mortflow.tables.rows import Rows

Table = TypeVar("Table", pd.DataFrame, Rows)


def standard_errors(full: pd.DataFrame | Rows) -> Array:
    """The standard error of each `ex` in full life tables, by Chiang's method.

    A closed interval has var(q) = q^2 (1 - q) / D, and an open one var(1/m) = 1 / (D m^2). The
    result is NaN without counts, and where too few deaths remain for a normal approximation.

    Where a law supplies the oldest ages, the row at which it takes over holds `law_error`, the
    standard error of e there, and `law_deaths`, those it was fitted to. Younger rows hold
    `law_loading`: how many years that e falls when their own rate rises by one standard error.
    """
    table = Rows.of(full)
    schedule = table.schedule
    lx, ex, deaths = (table.numbers(name) for name in ("lx", "ex", "deaths"))
    law_deaths, law_error = table.numbers("law_deaths"), table.numbers("law_error")
    joint = ~np.isnan(law_deaths)
    from_law = up_to_each_age(np.logical_or, joint, schedule)
    own = lx * np.sqrt(_variances(table, schedule))
    at_joint = np.bincount(schedule, lx * joint)[schedule]
    # The same deaths set an interval's own rate and help to place the law.
    shared = 2 * own * at_joint * filled(table.numbers("law_loading"))
    terms = np.where(joint, (lx * law_error) ** 2, np.where(from_law, 0, own**2 + shared))
    evidence = np.where(joint, law_deaths, np.where(from_law, 0, filled(deaths)))
    error = np.sqrt(from_each_age_on(terms, schedule).clip(min=0)) / lx
    usable = (from_each_age_on(evidence, schedule) >= ENOUGH_DEATHS) & np.isfinite(ex)
    return np.where(usable, error, np.nan)


def with_intervals(table: Table, errors: Array, level: float) -> Table:
    """Add `ex_std_error`, `ex_lower` and `ex_upper`."""
    margin = normal_quantile(level) * errors
    return table.assign(
        ex_std_error=errors,
        ex_lower=np.maximum(table["ex"] - margin, 0),
        ex_upper=table["ex"] + margin,
    )


def _variances(table: Rows, schedule: Indices) -> Array:
    """What each interval's own deaths add to the variance of e at its start."""
    width, qx, ax, ex, deaths, exposure = (
        table.numbers(name) for name in ("width", "qx", "ax", "ex", "deaths", "exposure")
    )
    closed = np.isfinite(width)
    years_lost = np.where(closed, width - ax + filled(at_next_age(ex, schedule)), 0)
    of_q = ratio(qx**2 * (1 - qx), deaths)
    if (deaths == 0).any():
        of_q = np.where(deaths == 0, _unseen(table, schedule), of_q)
    # An open group with no rate of its own borrows the last one, and that rate's deaths with it.
    own_rate = (exposure > 0) & (deaths > 0)
    evidence = np.where(own_rate, deaths, np.fmax(np.roll(deaths, 1), ENOUGH_DEATHS))
    return np.nan_to_num(np.where(closed, years_lost**2 * of_q, ex**2 / evidence))


def _unseen(table: Rows, schedule: Indices) -> Array:
    """var(q) where nobody happened to die, to which Chiang's formula gives none.

    The deaths that the standard schedule expects at this one's level, up to one, stand in. They
    count half, since the few deaths seen at other ages already overstate their own variance.
    """
    age, width, deaths, exposure = (
        table.numbers(name) for name in ("age", "width", "deaths", "exposure")
    )
    expected = np.nan_to_num(exposure * standard_rate(age, width))
    seen = np.where(expected > 0, np.nan_to_num(deaths), 0)
    level = ratio(*(np.bincount(schedule, each).astype(float) for each in (seen, expected)))[
        schedule
    ]
    per_death = ratio(np.where(np.isfinite(width), width, np.nan), exposure)
    return np.minimum(np.minimum(level * expected, 1) / 2 * per_death**2, 1 / 4)
