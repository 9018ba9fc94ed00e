"""Full life tables from counts or from any one column, for many schedules at once."""

import warnings
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from mortflow.errors import MortflowError, MortflowWarning
from mortflow.lifetables.closure import OLD_AGE, close
from mortflow.lifetables.infants import InfantRule
from mortflow.lifetables.rates import Basis, column, interval_rates, schedule_numbers
from mortflow.tables.checks import COUNTS, LIFE_TABLE
from mortflow.tables.schedules import keys_of, label, schedules

RADIX = 100_000.0


@dataclass(frozen=True)
class LifeTables:
    table: pd.DataFrame
    """Keys, age, width, mx, qx, ax, lx, dx, Lx, Tx, ex, and the counts where known."""
    methods: pd.DataFrame
    """A row for each schedule: keys, basis, closure, last_age, last_share, filled_ages."""
    left_out: pd.DataFrame
    """Keys and `reason` of each schedule that has no life table."""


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
        lx=np.where(own > 0, own, RADIX) if radix is None else radix
    )
    rates, left_out = _usable(rates)
    if rates.empty and len(left_out):
        raise MortflowError(
            describe_left_out(left_out),
            remedy="Give every age a rate, merge it with a neighbour, or select other ages.",
        )
    full = accumulate(close(rates))
    groups = full.groupby(keys, sort=True)
    methods = groups.agg(
        basis=("basis", "first"), closure=("closure", "first"), last_age=("age", "last")
    ).assign(
        last_share=groups["lx"].last() / groups["lx"].first(),
        filled_ages=groups["filled"].sum().astype(int),
    )
    columns = [*keys, "age", "width", *LIFE_TABLE, *(name for name in COUNTS if name in full)]
    return LifeTables(full[columns], methods.reset_index(), left_out)


def accumulate(rates: pd.DataFrame) -> pd.DataFrame:
    """Add lx, dx, Lx, Tx and ex to sorted, closed rates. A schedule's first `lx` is its radix."""
    schedule = schedule_numbers(rates)
    qx, width = column(rates, "qx"), column(rates, "width")
    surviving = pd.Series(1 - qx).groupby(schedule).cumprod().groupby(schedule).shift(fill_value=1)
    lx = rates["lx"].groupby(schedule).transform("first").to_numpy() * surviving.to_numpy()
    dx = lx * qx
    lived = np.where(np.isfinite(width), width, 0) * (lx - dx) + column(rates, "ax") * dx
    to_live = pd.Series(lived[::-1]).groupby(schedule[::-1]).cumsum(skipna=False).to_numpy()[::-1]
    table = rates.assign(lx=lx, dx=dx, Lx=lived, Tx=to_live)[lx > 0]
    return table.assign(ex=table["Tx"] / table["lx"]).reset_index(drop=True)


def describe_left_out(left_out: pd.DataFrame) -> str:
    key, rows = next(schedules(left_out))
    others = f" Nor can {len(left_out) - 1:,} more." if len(left_out) > 1 else ""
    return f"no life table can be built for {label(key)}: {rows['reason'].item()}.{others}"


def _usable(rates: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each schedule from its first rate to its last or to extinction; and those with none.

    In old age an interval with no rate takes the one before it. Younger gaps are not bridged.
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
    gap = across(age.where(missing & (age < OLD_AGE)), "min")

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
