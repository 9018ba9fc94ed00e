"""Full life tables from counts or from any one column, for many schedules at once."""

import warnings
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from mortflow.arrays import Mask
from mortflow.errors import MortflowError, MortflowWarning
from mortflow.lifetables.closure import OLD_AGE, close
from mortflow.lifetables.columns import column, from_each_age_on, schedule_numbers
from mortflow.lifetables.infants import InfantRule
from mortflow.lifetables.published import published_ex
from mortflow.lifetables.rates import Basis, interval_rates
from mortflow.tables.checks import COUNTS, LIFE_TABLE
from mortflow.tables.schedules import keys_of, label, schedules

RADIX = 100_000.0


@dataclass(frozen=True)
class LifeTables:
    table: pd.DataFrame
    """Keys, age, width, mx, qx, ax, lx, dx, Lx, Tx, ex, and the counts where known."""
    methods: pd.DataFrame
    """Keys, basis, closure, last_age, last_share, filled_ages, open_deaths, own_ex and
    widest_group."""
    left_out: pd.DataFrame
    """Keys and `reason` of each schedule that has no life table."""
    observed: Mask
    """The rows of `table` that the data give a rate for. A mere closing q of 1 is none."""


def life_tables(
    table: pd.DataFrame,
    *,
    basis: Basis | None = None,
    infant: InfantRule | None = None,
    radix: float | None = None,
) -> pd.DataFrame:
    """The life table of each schedule in a checked counts table or partial life table.

    Ages that nobody reaches are dropped, and where the data stop with survivors an open group is
    added, with NaN counts. `build` also says which rules each schedule needed.
    """
    built = build(table, basis=basis, infant=infant, radix=radix)
    if len(built.left_out):
        warnings.warn(describe_left_out(built.left_out), MortflowWarning, stacklevel=2)
    return built.table


def build(
    table: pd.DataFrame,
    *,
    basis: Basis | None = None,
    infant: InfantRule | None = None,
    radix: float | None = None,
) -> LifeTables:
    """Life tables with a record of how each was made.

    `radix` is l at the first age: by default the table's own, or else 100,000.
    """
    keys = keys_of(table)
    table = table.sort_values([*keys, "age"], ignore_index=True)
    own = column(table, "lx")
    rates = interval_rates(table, basis, infant).assign(
        lx=np.where(own > 0, own, RADIX) if radix is None else radix,
        published_ex=published_ex(table),
        absent=column(table, "absent") == 1,
    )
    rates, left_out = _usable(rates)
    if rates.empty and len(left_out):
        raise MortflowError(
            describe_left_out(left_out),
            remedy="Give every age a rate, merge it with a neighbour, or select other ages.",
        )
    full = accumulate(close(rates))
    in_open_group = np.isinf(full["width"]) & (full["basis"] == "exposure")
    full["open_deaths"] = np.where(in_open_group, column(full, "deaths"), np.nan)
    full["closed_width"] = full["width"].where(np.isfinite(full["width"]))
    groups = full.groupby(keys, sort=True)
    methods = groups.agg(
        basis=("basis", "first"), closure=("closure", "first"), last_age=("age", "last")
    ).assign(
        last_share=groups["lx"].last() / groups["lx"].first(),
        filled_ages=groups["filled"].sum().astype(int),
        open_deaths=groups["open_deaths"].max(),
        own_ex=groups["published_ex"].count() > 0,
        widest_group=groups["closed_width"].max(),
    )
    columns = [*keys, "age", "width", *LIFE_TABLE, *(name for name in COUNTS if name in full)]
    mere_end = (full["qx"] >= 1) & np.isfinite(full["width"]) & (full["basis"] != "alive")
    observed = (full["observed"] & ~mere_end).to_numpy()
    return LifeTables(full[columns], methods.reset_index(), left_out, observed)


def accumulate(rates: pd.DataFrame) -> pd.DataFrame:
    """Add lx, dx, Lx, Tx and ex to sorted, closed rates. A schedule's first `lx` is its radix."""
    schedule = schedule_numbers(rates)
    qx, width = column(rates, "qx"), column(rates, "width")
    surviving = pd.Series(1 - qx).groupby(schedule).cumprod().groupby(schedule).shift(fill_value=1)
    lx = rates["lx"].groupby(schedule).transform("first").to_numpy() * surviving.to_numpy()
    dx = lx * qx
    lived = np.where(np.isfinite(width), width, 0) * (lx - dx) + column(rates, "ax") * dx
    to_live = from_each_age_on(lived, schedule)
    table = rates.assign(lx=lx, dx=dx, Lx=lived, Tx=to_live)[lx > 0]
    return table.assign(ex=table["Tx"] / table["lx"]).reset_index(drop=True)


def describe_left_out(left_out: pd.DataFrame) -> str:
    key, rows = next(schedules(left_out))
    others = f" Nor can {len(left_out) - 1:,} more." if len(left_out) > 1 else ""
    return f"no life table can be built for {label(key)}: {rows['reason'].item()}.{others}"


def _usable(rates: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each schedule from its first rate to its last or to extinction; and those with none.

    In old age an interval with no rate takes the one before it. Younger gaps are not bridged,
    nor are ages for which the file had no row.
    """
    keys = keys_of(rates)
    schedule = schedule_numbers(rates)
    age = rates["age"]

    def across(values: "pd.Series[float]", how: Literal["min", "max"]) -> "pd.Series[float]":
        return values.groupby(schedule).transform(how)

    known = rates["mx"].notna()
    last_known = across((age + rates["width"]).where(known), "max")
    extinct = across(age.where(rates["qx"] >= 1), "min")
    reached = np.isinf(rates["width"]) & (age == last_known) & (rates.get("alive", 1) != 0)
    inside = (age >= across(age.where(known), "min")) & ((age < last_known) | reached)
    inside &= ~(age > extinct)
    missing = inside & ~known & np.isfinite(rates["width"])
    gap = across(age.where(missing & ((age < OLD_AGE) | rates["absent"])), "min")

    refused = gap.notna() | last_known.isna()
    left_out = rates.assign(gap=gap)[refused].drop_duplicates(keys)
    reasons = [
        "it has no rate at any age" if np.isnan(at) else f"it has no rate at age {at:g}"
        for at in left_out["gap"]
    ]
    mx = rates["mx"].groupby(schedule).ffill()[missing].to_numpy()
    rates = rates.assign(filled=missing)
    if missing.any():
        gaps = rates[missing].drop(columns=[*COUNTS, "qx", "ax", "lx"], errors="ignore")
        filled = interval_rates(gaps.assign(mx=mx), "mx")
        rates.loc[missing, ["mx", "qx", "ax"]] = filled[["mx", "qx", "ax"]]
    return rates[inside & ~refused], left_out[keys].assign(reason=reasons).reset_index(drop=True)
