"""Measures read from full life tables."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.lifetables.columns import column, ratio, schedule_numbers
from mortflow.lifetables.conversions import ax_under_constant_hazard
from mortflow.lifetables.present_values import annuity_due, insurance
from mortflow.tables.schedules import keys_of

# Under a constant hazard that sums to each trial, how far a / n falls short of a half.
_TRIALS = np.geomspace(1e-8, 500, 20_000)
_EARLINESS = 0.5 - ax_under_constant_hazard(_TRIALS, np.ones(1))


def by_age(table: pd.DataFrame) -> pd.DataFrame:
    """Keys, age, width, `curtate_ex`, `ageing_rate` and `q_ratio`, for each row.

    The ageing rate is the rise in ln m per year between the middles of an interval and the next.
    The ratio is given only where the two intervals are equally wide.
    """
    width, mx, qx = (column(table, name) for name in ("width", "mx", "qx"))
    follows = np.diff(schedule_numbers(table), append=-1) == 0

    def following(values: Array) -> Array:
        usable = follows & np.isfinite(np.roll(width, -1)) & (np.roll(qx, -1) < 1)
        return np.where(usable, np.roll(values, -1), np.nan)

    log_mx = np.log(np.where(mx > 0, mx, np.nan))
    return table[[*keys_of(table), "age", "width"]].assign(
        curtate_ex=curtate_expectation(table),
        ageing_rate=(following(log_mx) - log_mx) / ((width + following(width)) / 2),
        q_ratio=np.where(following(width) == width, ratio(following(qx), qx), np.nan),
    )


def curtate_expectation(table: pd.DataFrame) -> Array:
    """Whole years still to be lived: the sum over k >= 1 of l(x + k) / l(x)."""
    return _at_birthdays(table, annuity_due, 0) - 1


def present_values(table: pd.DataFrame, interest: float) -> pd.DataFrame:
    """Keys, age, `annuity_due` and `insurance`, for each row."""
    return table[[*keys_of(table), "age"]].assign(
        annuity_due=_at_birthdays(table, annuity_due, interest),
        insurance=_at_birthdays(table, insurance, interest),
    )


def _at_birthdays(
    table: pd.DataFrame, value: Callable[[Array, float], Array], interest: float
) -> Array:
    """A function of yearly q, at each row a whole number of years from its schedule's first.

    Survivors within wide and open groups are those of `survival_at`.
    """
    found = np.full(len(table), np.nan)
    for at in table.groupby(keys_of(table)).indices.values():
        rows = table.iloc[at]
        age, width = column(rows, "age"), column(rows, "width")
        end = age[-1] + (width[-1] if np.isfinite(width[-1]) else 1)
        years = age - age[0]
        alive = survival_at(rows, age[0] + np.arange(np.ceil(end - age[0] - 1e-9) + 1))
        qx = 1 - np.divide(
            alive[1:], alive[:-1], out=np.zeros(len(alive) - 1), where=alive[:-1] != 0
        )
        whole = np.abs(years - years.round()) < 1e-9
        found[at[whole]] = value(qx, interest)[years[whole].round().astype(int)]
    return found


def summary(rows: pd.DataFrame) -> dict[str, float]:
    """One schedule's entropy, and its median and modal ages at death."""
    age, width, lx, dx, ex = (column(rows, name) for name in ("age", "width", "lx", "dx", "ex"))
    adult = np.flatnonzero(np.isfinite(width) & (age >= 10))
    peak = adult[np.argmax(dx[adult] / width[adult])] if len(adult) else None
    # A peak at either end of the table may only be where the data stop.
    inside = peak is not None and adult[0] < peak < adult[-1]
    return {
        "entropy": float(ex @ dx / (lx[0] * ex[0])),
        "median_age": float(age_at_survival(rows, np.array([0.5]))[0]),
        "modal_age": float(age[peak] + width[peak] / 2) if inside else np.nan,
    }


def age_at_survival(rows: pd.DataFrame, share: Array) -> Array:
    """The age at which one schedule's survivors fall to each `share` of its radix."""
    age, lx, dx = (column(rows, name) for name in ("age", "lx", "dx"))
    decay, covered = _spread_of_deaths(rows)
    left = share * lx[0]
    row = np.searchsorted(-lx, -left, side="right") - 1
    through = np.clip((lx[row] - left) / dx[row], 0, 1 - 1e-16)
    ages: Array = age[row] - np.log1p(-through * covered[row]) / decay[row]
    return ages


def survival_at(rows: pd.DataFrame, ages: Array) -> Array:
    """The share of one schedule's radix alive at any `ages`: the inverse of `age_at_survival`."""
    age, width, lx, dx = (column(rows, name) for name in ("age", "width", "lx", "dx"))
    decay, covered = _spread_of_deaths(rows)
    row = np.maximum(np.searchsorted(age, ages, side="right") - 1, 0)
    lived = np.clip(ages - age[row], 0, width[row])
    through = np.where(lived > 0, -np.expm1(-decay[row] * lived) / covered[row], 0)
    share: Array = np.maximum(lx[row] - dx[row] * through, 0) / lx[0]
    return share


def simulate_deaths(rows: pd.DataFrame, lives: int, random: np.random.Generator) -> Array:
    """Exact ages at death drawn from one schedule's life table. Their expectation is its e."""
    return age_at_survival(rows, 1 - random.random(lives))


def _spread_of_deaths(rows: pd.DataFrame) -> tuple[Array, Array]:
    """Deaths t years into an interval have density in proportion to exp(-decay t), with mean a.

    That is even where a = n/2, and exact under a constant hazard. Returns the decay of each
    interval and 1 - exp(-decay n).
    """
    width, mx, ax = (column(rows, name) for name in ("width", "mx", "ax"))
    closed = np.isfinite(width)
    years = np.where(closed, width, 1)
    offset = 0.5 - ax / years
    size = np.interp(np.abs(offset), _EARLINESS, _TRIALS)
    decay = np.where(closed, np.copysign(size, offset) / years, mx)
    return decay, -np.expm1(-decay * width)
