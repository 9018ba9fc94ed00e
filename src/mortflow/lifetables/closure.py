"""How a life table ends when the data leave survivors."""

import numpy as np

from mortflow.arrays import Array, filled
from mortflow.lifetables.columns import ratio
from mortflow.lifetables.published import rate_beyond
from mortflow.tables.by_schedule import (
    firsts,
    from_each_age_on,
    greatest,
    lasts,
)
from mortflow.tables.rows import Rows

OLD_AGE = 80

ENOUGH_DEATHS = 10
"""The last rate is pooled over as many intervals as it takes to rest on this many deaths."""

LOWEST_LAST_RATE = 0.05
"""A lower rate held for ever would promise over 20 more years, so the table is left unclosed."""


def close(rates: Rows) -> Rows:
    """End each schedule with q = 1. `observed` marks the data's own rates, and `closure` the rule.

    extinct     the last closed interval has q = 1 already
    open_rate   the open group has a rate of its own, or one from the last published e: L = l / m
    last_rate   the last observed rate goes on for ever, in an open group added if there is none
    unclosed    that rate is too low to be one of old age; the open group's m and L stay unknown
    """
    table = _with_open_groups(rates)
    schedule, mx, ax = table.schedule, table["mx"].copy(), table["ax"].copy()
    last, observed = lasts(schedule).nonzero()[0], ~np.isnan(mx) & ~table["filled"]
    extinct = np.isfinite(table["width"][last])
    rule = np.where(extinct, "extinct", "open_rate")
    if (borrowed := ~extinct & ~(mx[last] > 0)).any():
        carried = _last_rates(table, len(last))[borrowed]
        is_old = carried >= LOWEST_LAST_RATE
        rule[borrowed] = np.where(is_old, "last_rate", "unclosed")
        mx[last[borrowed]] = np.where(is_old, carried, np.nan)
    ax[last[~extinct]] = 1 / mx[last[~extinct]]
    return table.assign(mx=mx, ax=ax, closure=rule[schedule], observed=observed)


def _with_open_groups(rates: Rows) -> Rows:
    """One is added to each schedule that ends with survivors."""
    short = lasts(rates.schedule) & (rates["qx"] < 1)
    if not short.any():
        return rates
    origin = np.arange(len(rates)).repeat(1 + short)
    table, added = rates.take(origin), ~firsts(origin)
    unknown = {name: np.nan for name in table if table[name].dtype.kind == "f"}
    known = {"age": table["age"] + table["width"], "width": np.inf, "qx": 1.0, "filled": False}
    values = unknown | known | {"mx": rate_beyond(table)}
    return table.assign(**{name: np.where(added, values[name], table[name]) for name in values})


def _last_rates(table: Rows, size: int) -> Array:
    """By schedule number, the pooled rate of the last closed intervals."""
    closed = np.isfinite(table["width"])
    schedule = table.schedule[closed]
    age, mx, deaths, exposure, alive = (
        table.numbers(name)[closed] for name in ("age", "mx", "deaths", "exposure", "alive")
    )
    counted = np.isfinite(deaths)
    evidence = np.where(counted, deaths, ENOUGH_DEATHS * (mx > 0))
    pooled = from_each_age_on(evidence, schedule) - evidence < ENOUGH_DEATHS
    at_risk = np.where(counted, np.fmax(exposure, alive), 1.0)
    years = np.where(counted & (mx > 0), ratio(deaths, mx), at_risk)
    sums = (np.bincount(schedule, filled(each) * pooled, size) for each in (years * mx, years))
    rates = ratio(*(np.asarray(each, float) for each in sums))
    # Among a handful of centenarians, years without a death say nothing about the rate.
    old = (age >= OLD_AGE) & (mx >= LOWEST_LAST_RATE)
    oldest = old & (from_each_age_on(old.astype(float), schedule) == 1)
    earlier = greatest(np.where(oldest, mx, np.nan), schedule, size)
    return np.where(rates >= LOWEST_LAST_RATE, rates, earlier)
