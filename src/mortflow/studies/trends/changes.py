"""How far each series' life expectancy moved, and at which ages."""

import numpy as np
import pandas as pd

from mortflow.normal import normal_quantile
from mortflow.studies.trends.series import each_series
from mortflow.tables.periods import last_years
from mortflow.tables.plausibility import possible_expectancy
from mortflow.tables.schedules import SERIES, time_of

_SPLITS = (15, 65, 85)
_CHANGE = [
    *("first", "last", "age", "first_ex", "last_ex", "change", "std_error"),
    *("within_chance", "possible"),
]
_BY_AGE = ["age", "width", "years", "largest"]


def changes(
    tables: pd.DataFrame, level: float, periods: tuple[str, ...] = ()
) -> dict[str, pd.DataFrame]:
    """From each series' first life table to its last, at the youngest age that all of them have."""
    time, whole, by_age = time_of(tables), [], []
    for key, rows in each_series(tables):
        age, times = rows.groupby(time)["age"].min().max(), rows[time].agg(["min", "max"])
        first, last = (rows[rows[time] == when].set_index("age") for when in times)
        if times["min"] == times["max"] or age not in first.index.intersection(last.index):
            continue
        ends = first.loc[age], last.loc[age]
        before, after = (end["ex"] for end in ends)
        one, other = (end.get("ex_std_error", np.nan) for end in ends)
        error = np.sqrt(one**2 + other**2 - 2 * _correlation(list(times), periods) * one * other)
        chance = abs(after - before) < normal_quantile(level) * error if error > 0 else None
        possible = possible_expectancy(age, [before, after]).all()
        values = (*times, age, before, after, after - before, error, chance, possible)
        whole.append(key | dict(zip(_CHANGE, values, strict=True)))
        by_age += [key | row for row in contributions(first[age:], last[age:])]
    table = pd.DataFrame(whole, columns=[*SERIES, *_CHANGE])
    return {
        "changes": table.astype({"within_chance": "boolean"}),
        "changes_by_age": pd.DataFrame(by_age, columns=[*SERIES, *_BY_AGE]),
    }


def _correlation(years: list[int], periods: tuple[str, ...]) -> float:
    """Of two tables' sampling errors, from the years that they share, taken to be alike in size."""
    runs = zip(years, last_years(periods, years), strict=True)
    one, other = (set(range(first, last + 1)) for first, last in runs)
    return float(len(one & other) / np.sqrt(len(one) * len(other)))


def contributions(first: pd.DataFrame, last: pd.DataFrame) -> list[dict[str, float]]:
    """Arriaga's split of a change in life expectancy among broad ages; tables are indexed by age.

    What the ages from x on contribute is the change in e(x), times the share who used to reach x.
    `largest` marks the ages that did most in the direction of the whole change.
    """
    start = first.index[0]
    ages = [start, *(x for x in _SPLITS if x > start and x in first.index and x in last.index)]
    onwards = (first["lx"] / first["lx"].iloc[0] * (last["ex"] - first["ex"]))[ages].to_numpy()
    years = -np.diff(onwards, append=0)
    largest = np.arange(len(ages)) == np.argmax(years * np.sign(onwards[0]))
    rows = zip(ages, np.diff(ages, append=np.inf), years, largest, strict=True)
    return [dict(zip(_BY_AGE, row, strict=True)) for row in rows]
