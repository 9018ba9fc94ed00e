"""What is humanly possible, for death rates and for life expectancy.

Rates are measured as a *level*: a multiple of one standard schedule, over a band of ages. The
limits lie outside every schedule of twelve HMD populations from 1751 on, famines and wars included.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mortflow.arrays import Array, Mask
from mortflow.tables.checks import OLDEST_AGE
from mortflow.tables.schedules import keys_of, label
from mortflow.wording import count, number

# Each band's first age; the lowest level of counted deaths, and of rates, which may be projected;
# the highest level; and the death rate that nobody could survive a year at.
_BANDS = pd.DataFrame(
    [
        (1, 0.02, 0.005, 400, 2),
        (15, 0.04, 0.02, 200, 2),
        (40, 0.08, 0.04, 30, 2),
        (60, 0.18, 0.08, 10, 2),
        (80, 0.45, 0.2, 4.2, 4),
        (95, 0.25, 0, 12, 30),
    ],
    columns=["first", "least_counted", "least", "most", "fatal"],
)
_CHILDREN, _OLD = 0, 4
# Where children are nearly as safe as in the standard, the old have never died as fast as in 1773.
_SAFE_CHILDREN, _MOST_BESIDE_SAFE_CHILDREN = 4, 3
_FAR_TOO_FEW = 1 / 150
_CHANCE = 1.5
"""Three standard deviations of the square root of a Poisson count."""

# Age, and the least and the most life expectancy there. The most leaves room for projections.
_EXPECTANCY = np.array(
    [(0, 5, 105), (65, 2.5, 41), (85, 0.8, 22), (100, 0.1, 8), (110, 0.1, 6), (OLDEST_AGE, 0, 6)]
)


@dataclass(frozen=True)
class Doubt:
    """Death rates that no known population has had."""

    impossible: bool
    """No people could have them, so they are no mere record."""
    finding: str
    """A sentence, starting in lower case, that names the schedule and the ages."""
    too_high: bool
    counted: bool
    """The rates are deaths over a population, and not given as rates."""
    factor: float
    """The schedule's level in its oldest band, where human levels differ least."""
    swapped: bool
    """Their reciprocals would be human."""
    one_population: bool
    """Every age has the same number at risk."""


def expectancy_limits(age: ArrayLike) -> tuple[Array, Array]:
    """The least and the most life expectancy that people of each age could have."""
    ages, least, most = _EXPECTANCY.T
    at = np.asarray(age, dtype=float)
    return np.interp(at, ages, least), np.interp(at, ages, most)


def possible_expectancy(age: ArrayLike, ex: ArrayLike) -> Mask:
    """Whether each life expectancy is humanly possible at its age. NaN is not."""
    least, most = expectancy_limits(age)
    years = np.asarray(ex, dtype=float)
    return (years >= least) & (years <= most)


def standard_rate(age: Array, width: Array) -> Array:
    """The death rate over each interval in the standard, whose life expectancy is about 78."""
    step = 0.25
    grid = np.arange(0, OLDEST_AGE + 2, step)
    middle = grid + step / 2
    odds = 2e-5 * np.exp(0.1 * middle)
    hazard = 0.02 * np.exp(-5 * middle) + 3e-4 + odds / (1 + odds)
    alive = np.exp(step * (hazard - np.cumsum(hazard)))
    to_live = np.cumsum((alive * -np.expm1(-step * hazard) / hazard)[::-1])[::-1]
    deaths, years = (
        np.interp(age, grid, column) - np.interp(age + width, grid, column)
        for column in (alive, to_live)
    )
    rates: Array = deaths / years
    return rates


def doubt_about(table: pd.DataFrame) -> Doubt | None:
    """The gravest doubt about a checked counts table or life table, if there is any."""
    cells = _cells(table)
    if cells.empty:
        return None
    keys = keys_of(table)
    bands = _judged(cells, keys, counted="deaths" in table)
    doubted = bands[bands["excess"] > 1].sort_values(["impossible", "excess"], kind="stable")
    if doubted.empty:
        return None
    worst = doubted.iloc[-1]
    own, own_cells = (rows[(rows[keys] == worst[keys]).all(axis=1)] for rows in (bands, cells))
    oldest = own[own["band"] <= _OLD].tail(1) if own["band"].min() <= _OLD else own
    inverted = (1 / own_cells["rate"][own_cells["rate"] > 0] / own_cells["standard"]).dropna()
    return Doubt(
        impossible=bool(worst["impossible"]),
        finding=_finding(worst, keys, len(doubted.drop_duplicates(keys)) - 1),
        too_high=bool(worst["too_high"]),
        counted="deaths" in table,
        factor=float(oldest["level"].iloc[0]),
        swapped=bool(len(inverted) and (own["rate"] > 1).all() and _is_usual(inverted)),
        one_population=len(own_cells) > 2 and own_cells["at_risk"].nunique() == 1,
    )


def _is_usual(levels: "pd.Series[float]") -> bool:
    return bool(levels.between(0.05, _BANDS["most"].max()).mean() > 0.9 and levels.median() < 30)


def _cells(table: pd.DataFrame) -> pd.DataFrame:
    """The rate of each interval after infancy, roughly, beside the standard's."""
    given = table.reindex(columns=["deaths", "alive", "exposure", "mx", "qx", "lx"])
    width = table["width"].where(np.isfinite(table["width"]))
    if "deaths" in table:
        years = given["exposure"].fillna(width * (given["alive"] - given["deaths"] / 2))
        rate = given["deaths"] / years.where(years > 0)
    else:
        next_lx = given["lx"].groupby([table[key] for key in keys_of(table)]).shift(-1)
        qx = given["qx"].fillna(1 - next_lx / given["lx"])
        rate = given["mx"].fillna(-np.log1p(-qx.where(qx < 1)) / width)
        years = pd.Series(1.0, index=table.index)
    cells = table[[*keys_of(table), "age", "width"]].assign(
        rate=rate, years=years, at_risk=given["exposure"].fillna(given["alive"])
    )
    cells = cells[np.asarray(rate.notna() & (table["age"] >= _BANDS["first"].min()))]
    standard = standard_rate(cells["age"].to_numpy(), cells["width"].to_numpy())
    return cells.assign(
        band=np.searchsorted(_BANDS["first"], cells["age"], side="right") - 1,
        end=cells["age"] + cells["width"],
        standard=standard,
        level=cells["rate"] / standard,
        deaths=cells["rate"] * cells["years"],
        expected=standard * cells["years"],
    )


def _judged(cells: pd.DataFrame, keys: list[str], *, counted: bool) -> pd.DataFrame:
    """Each band of each schedule, with the `excess` of its level over the nearer limit."""
    groups = cells.groupby([*keys, "band"])
    bands = groups[["deaths", "years", "expected"]].sum()
    bands = bands.assign(age=groups["age"].min(), end=groups["end"].max())
    if counted:
        root = np.sqrt(bands["deaths"])
        at_least = (root - _CHANCE).clip(lower=0) ** 2 / bands["expected"]
        at_most = (root + _CHANCE) ** 2 / bands["expected"]
    else:
        # One wild rate moves the mean up, and a run of ages with no death moves the median down.
        at_least, at_most = groups["level"].median(), groups["level"].mean()
    bands = bands.assign(at_least=at_least, at_most=at_most).reset_index()
    bands["level"] = bands["deaths"] / bands["expected"]
    limits = _BANDS.iloc[bands["band"]].reset_index(drop=True)
    children = bands["level"].where(bands["band"] == _CHILDREN)
    safe = children.groupby([bands[key] for key in keys]).transform("max") < _SAFE_CHILDREN
    most = limits["most"].mask(safe & (bands["band"] == _OLD), _MOST_BESIDE_SAFE_CHILDREN)
    above = bands["at_least"] / most
    # Among the young, rates alone cannot tell a small population from a wrong scale.
    telling = counted | (bands["at_most"] > 0) | (limits["first"] >= 60)
    least = limits["least_counted" if counted else "least"] * telling
    below = least / bands["at_most"].clip(lower=1e-12)
    fatal = bands["at_least"] * bands["expected"] / bands["years"] > limits["fatal"]
    deathless = counted & (limits["first"] >= 60) & (bands["at_most"] < _FAR_TOO_FEW)
    return bands.assign(
        rate=bands["deaths"] / bands["years"],
        too_high=above > 1,
        excess=np.maximum(above, below),
        impossible=fatal | deathless,
    )


def _finding(band: "pd.Series[float]", keys: list[str], others: int) -> str:
    if np.isinf(band["end"]):
        ages = f"from age {band['age']:g}"
    else:
        ages = f"from age {band['age']:g} to {band['end']:g}"
    side = "higher" if band["too_high"] else "lower"
    if band["impossible"]:
        verdict = f"far {side} than is humanly possible"
    else:
        verdict = f"{side} than in any comparable population on record"
    people = label({key: band[key] for key in keys})
    more = f" The rates of {count(others, 'more schedule')} are in doubt too." if others else ""
    return (
        f"the death rate of {people} {ages} is {number(band['rate'], '.3g')} "
        f"a year, which is {verdict}; about {number(band['expected'] / band['years'], '.2g')} is "
        f"usual today.{more}"
    )
