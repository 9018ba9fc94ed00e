"""Full life tables from counts or from any one column, for many schedules at once."""

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from mortflow.arrays import Array, Mask, filled
from mortflow.errors import MortflowError, MortflowWarning
from mortflow.lifetables.closure import OLD_AGE, close
from mortflow.lifetables.infants import InfantRule
from mortflow.lifetables.published import published_ex
from mortflow.lifetables.rates import Basis, rates_of
from mortflow.tables.by_schedule import (
    at_first,
    at_previous_age,
    at_rows,
    firsts,
    from_each_age_on,
    greatest,
    lasts,
    least,
    up_to_each_age,
)
from mortflow.tables.checks import COUNTS, LIFE_TABLE
from mortflow.tables.rows import Rows
from mortflow.tables.schedules import KEYS, label

RADIX = 100_000.0


@dataclass(frozen=True)
class LifeTables:
    rows: Rows
    """Keys, age, width, mx, qx, ax, lx, dx, Lx, Tx, ex, and the counts where known."""
    schedules: Rows
    """Keys, basis, closure, last_age, last_share, filled_ages, open_deaths, own_ex and
    widest_group."""
    refused: Rows
    """Keys and `reason` of each schedule that has no life table."""
    kept: Mask
    """Which of the data's schedules have one, in the order of their keys."""
    observed: Mask
    """The `rows` that the data give a rate for. A mere closing q of 1 is none."""

    @cached_property
    def table(self) -> pd.DataFrame:
        return self.rows.frame()

    @cached_property
    def methods(self) -> pd.DataFrame:
        return self.schedules.frame()

    @cached_property
    def left_out(self) -> pd.DataFrame:
        return self.refused.frame()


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
    if len(built.refused):
        warnings.warn(describe_left_out(built.refused), MortflowWarning, stacklevel=2)
    return built.table


def build(
    table: pd.DataFrame | Rows,
    *,
    basis: Basis | None = None,
    infant: InfantRule | None = None,
    radix: float | None = None,
) -> LifeTables:
    """Life tables with a record of how each was made.

    `radix` is l at the first age: by default the table's own, or else 100,000.
    """
    given = Rows.of(table).in_order()
    own = given.numbers("lx")
    rates = rates_of(given, basis, infant).assign(
        lx=np.where(own > 0, own, RADIX) if radix is None else float(radix),
        published_ex=published_ex(given),
        absent=given.numbers("absent") == 1,
    )
    rates, refused, kept = _usable(rates)
    if not len(rates) and len(refused):
        raise MortflowError(
            describe_left_out(refused),
            remedy="Give every age a rate, merge it with a neighbour, or select other ages.",
        )
    full = with_survivors(close(rates))
    mere_end = (full["qx"] >= 1) & np.isfinite(full["width"]) & (full["basis"] != "alive")
    rows = full.only([*KEYS, "age", "width", *LIFE_TABLE, *COUNTS])
    return LifeTables(rows, _methods(full), refused, kept, full["observed"] & ~mere_end)


def accumulate(rates: pd.DataFrame) -> pd.DataFrame:
    """Add lx, dx, Lx, Tx and ex to sorted, closed rates. A schedule's first `lx` is its radix."""
    return with_survivors(Rows.of(rates)).frame()


def with_survivors(rates: Rows) -> Rows:
    """`accumulate`, on arrays."""
    schedule = rates.schedule
    qx, width, ax, own = (rates.numbers(name) for name in ("qx", "width", "ax", "lx"))
    left = np.where(np.isnan(qx), np.nan, up_to_each_age(np.multiply, 1 - filled(qx), schedule))
    radix = at_rows(own, at_first(~np.isnan(own), schedule))[schedule]
    lx = radix * np.where(firsts(schedule), 1, at_previous_age(left, schedule))
    dx = lx * qx
    lived = np.where(np.isfinite(width), width, 0) * (lx - dx) + ax * dx
    table = rates.assign(lx=lx, dx=dx, Lx=lived, Tx=from_each_age_on(lived, schedule)).take(lx > 0)
    return table.assign(ex=table["Tx"] / table["lx"])


def describe_left_out(left_out: pd.DataFrame | Rows) -> str:
    rows = Rows.of(left_out)
    first = rows.row(rows.schedule.argmin())
    others = f" Nor can {len(rows) - 1:,} more." if len(rows) > 1 else ""
    return f"no life table can be built for {label(first)}: {first['reason']}.{others}"


def _methods(full: Rows) -> Rows:
    schedule, closed = full.schedule, np.isfinite(full["width"])
    first, last = firsts(schedule), lasts(schedule)
    in_open_group = ~closed & (full["basis"] == "exposure")
    return (
        full.only([*KEYS, "basis", "closure"])
        .take(first)
        .assign(
            last_age=full["age"][last],
            last_share=full["lx"][last] / full["lx"][first],
            filled_ages=np.bincount(schedule, full["filled"]).astype(int),
            open_deaths=np.where(in_open_group, full.numbers("deaths"), np.nan)[last],
            own_ex=np.bincount(schedule, ~np.isnan(full["published_ex"])) > 0,
            widest_group=greatest(np.where(closed, full["width"], np.nan), schedule),
        )
    )


def _usable(rates: Rows) -> tuple[Rows, Rows, Mask]:
    """Each schedule from its first rate to its last or to extinction; those with none; the rest.

    In old age an interval with no rate takes the one before it. Younger gaps are not bridged,
    nor are ages for which the file had no row.
    """
    schedule, age, width = rates.schedule, rates.numbers("age"), rates.numbers("width")

    def youngest(among: Mask) -> Array:
        return least(np.where(among, age, np.nan), schedule)[schedule]

    known = ~np.isnan(rates["mx"])
    last_known = greatest(np.where(known, age + width, np.nan), schedule)[schedule]
    reached = np.isinf(width) & (age == last_known) & (rates.numbers("alive") != 0)
    inside = (age >= youngest(known)) & ((age < last_known) | reached)
    inside &= ~(age > youngest(rates["qx"] >= 1))
    missing = inside & ~known & np.isfinite(width)
    gap = youngest(missing & ((age < OLD_AGE) | rates["absent"]))

    refused, first = ~np.isnan(gap) | np.isnan(last_known), firsts(schedule)
    reasons = [
        "it has no rate at any age" if np.isnan(at) else f"it has no rate at age {at:g}"
        for at in gap[refused & first]
    ]
    left_out = rates.only(KEYS).take(refused & first).assign(reason=np.array(reasons, dtype=str))
    usable = _bridged(rates, missing).assign(filled=missing).take(inside & ~refused)
    return usable, left_out, ~refused[first]


def _bridged(rates: Rows, missing: Mask) -> Rows:
    if not missing.any():
        return rates
    latest = np.maximum.accumulate(np.where(np.isnan(rates["mx"]), 0, np.arange(len(rates))))
    gaps = rates.only([*KEYS, "age", "width"]).assign(mx=rates["mx"][latest]).take(missing)
    found, columns = rates_of(gaps, "mx"), {name: rates[name].copy() for name in ("mx", "qx", "ax")}
    for name, values in columns.items():
        values[missing] = found[name]
    return rates.assign(**columns)
