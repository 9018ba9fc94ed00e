"""How a life table ends when the data leave survivors."""

import numpy as np
import pandas as pd

from mortflow.lifetables.columns import column, ratio, schedule_numbers
from mortflow.lifetables.published import rate_beyond
from mortflow.tables.schedules import keys_of

OLD_AGE = 80

ENOUGH_DEATHS = 10
"""The last rate is pooled over as many intervals as it takes to rest on this many deaths."""

LOWEST_LAST_RATE = 0.05
"""A lower rate held for ever would promise over 20 more years, so the table is left unclosed."""


def close(rates: pd.DataFrame) -> pd.DataFrame:
    """End each schedule with q = 1. `observed` marks the data's own rates, and `closure` the rule.

    extinct     the last closed interval has q = 1 already
    open_rate   the open group has a rate of its own, or one from the last published e: L = l / m
    last_rate   the last observed rate goes on for ever, in an open group added if there is none
    unclosed    that rate is too low to be one of old age; the open group's m and L stay unknown
    """
    schedule = schedule_numbers(rates)
    ends = rates[np.diff(schedule, append=-1) != 0]
    short = ends[ends["qx"] < 1]
    added = short[[*keys_of(rates), "basis"]].assign(
        age=short["age"] + short["width"], width=np.inf, qx=1.0, mx=rate_beyond(short)
    )
    table = pd.concat([rates, added]).sort_values([*keys_of(rates), "age"], ignore_index=True)

    schedule = schedule_numbers(table)
    last = np.flatnonzero(np.diff(schedule, append=-1))
    mx, ax = column(table, "mx"), column(table, "ax")
    known, is_filled = ~np.isnan(mx), column(table, "filled") == 1
    carried = _last_rates(table).reindex(range(len(last))).to_numpy()
    rule = np.select(
        [np.isfinite(column(table, "width")[last]), mx[last] > 0, carried >= LOWEST_LAST_RATE],
        ["extinct", "open_rate", "last_rate"],
        "unclosed",
    )
    borrowed = np.isin(rule, ("last_rate", "unclosed"))
    mx[last[borrowed]] = np.where(rule == "last_rate", carried, np.nan)[borrowed]
    ax[last[rule != "extinct"]] = 1 / mx[last[rule != "extinct"]]
    return table.assign(mx=mx, ax=ax, closure=rule[schedule], observed=known & ~is_filled)


def _last_rates(table: pd.DataFrame) -> "pd.Series[float]":
    """By schedule number, the pooled rate of the last closed intervals."""
    closed = np.isfinite(column(table, "width"))
    schedule = schedule_numbers(table)[closed]
    mx, deaths = column(table, "mx")[closed], column(table, "deaths")[closed]
    counted = np.isfinite(deaths)
    evidence = pd.Series(np.where(counted, deaths, ENOUGH_DEATHS * (mx > 0)))
    later = evidence[::-1].groupby(schedule[::-1]).cumsum()[::-1] - evidence
    at_risk = np.fmax(column(table, "exposure"), column(table, "alive"))[closed]
    years = np.where(counted & (mx > 0), ratio(deaths, mx), np.where(counted, at_risk, 1.0))
    pooled = pd.DataFrame({"deaths": years * mx, "years": years, "schedule": schedule})
    sums = pooled[later < ENOUGH_DEATHS].groupby("schedule").sum()
    rates = sums["deaths"] / sums["years"]
    # Among a handful of centenarians, years without a death say nothing about the rate.
    old = (column(table, "age")[closed] >= OLD_AGE) & (mx >= LOWEST_LAST_RATE)
    earlier = pd.Series(mx[old]).groupby(schedule[old]).last().reindex(rates.index)
    return rates.where(rates >= LOWEST_LAST_RATE, earlier)
