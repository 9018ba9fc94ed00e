"""What is humanly possible, for death rates and for life expectancy.

Rates are measured as a *level*: a multiple of one standard schedule, over a band of ages. The
limits lie outside every schedule of twelve HMD populations from 1751 on, famines and wars included.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mortflow.arrays import Array, Mask, filled
from mortflow.tables.by_schedule import (
    at_next_age,
    firsts,
    greatest,
    medians,
)
from mortflow.tables.checks import OLDEST_AGE
from mortflow.tables.rows import Rows
from mortflow.tables.schedules import Key, label
from mortflow.wording import count, number

# Each band's first age; the lowest level of counted deaths, and of rates, which may be projected;
# the highest level; and the death rate that nobody could survive a year at.
_BANDS = np.array(
    [
        (1, 0.02, 0.005, 400, 2),
        (15, 0.04, 0.02, 200, 2),
        (40, 0.08, 0.04, 30, 2),
        (60, 0.18, 0.08, 10, 2),
        (80, 0.45, 0.2, 4.2, 4),
        (95, 0.25, 0, 12, 30),
    ],
    dtype=[(name, float) for name in ("first", "least_counted", "least", "most", "fatal")],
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
    grid, alive, to_live = _standard()
    deaths, years = (
        np.interp(age, grid, column) - np.interp(age + width, grid, column)
        for column in (alive, to_live)
    )
    rates: Array = deaths / years
    return rates


@cache
def _standard() -> tuple[Array, Array, Array]:
    """Ages, with the survivors and the years that they have yet to live."""
    step = 0.25
    grid = np.arange(0, OLDEST_AGE + 2, step, dtype=float)
    middle = grid + step / 2
    odds = 2e-5 * np.exp(0.1 * middle)
    hazard = 0.02 * np.exp(-5 * middle) + 3e-4 + odds / (1 + odds)
    alive = np.exp(step * (hazard - np.cumsum(hazard)))
    return grid, alive, np.cumsum((alive * -np.expm1(-step * hazard) / hazard)[::-1])[::-1]


def doubt_about(table: pd.DataFrame) -> Doubt | None:
    """The gravest doubt about a checked counts table or life table, if there is any."""
    rows, counted = Rows.of(table).in_order(), "deaths" in table
    with np.errstate(all="ignore"):
        cells = _cells(rows)
        if not len(cells):
            return None
        bands = _judged(cells, counted=counted)
        inverted = np.where(cells["rate"] > 0, 1 / cells["rate"] / cells["standard"], np.nan)
    doubted = bands.take(bands["excess"] > 1)
    if not len(doubted):
        return None
    worst = doubted.row(np.lexsort((doubted["excess"], doubted["impossible"]))[-1])
    own, of_own = bands.take(bands["number"] == worst["number"]), cells["number"] == worst["number"]
    oldest = max(np.count_nonzero(own["band"] <= _OLD) - 1, 0)
    inverted, at_risk = inverted[of_own & ~np.isnan(inverted)], cells["at_risk"][of_own]
    people = label(rows.keys().row(worst["number"]))
    return Doubt(
        impossible=bool(worst["impossible"]),
        finding=_finding(worst, people, len(set(doubted["number"])) - 1),
        too_high=bool(worst["too_high"]),
        counted=counted,
        factor=float(own["level"][oldest]),
        swapped=bool(len(inverted) and (own["rate"] > 1).all() and _is_usual(inverted)),
        one_population=len(at_risk) > 2 and len(set(at_risk[~np.isnan(at_risk)])) == 1,
    )


def _is_usual(levels: Array) -> bool:
    human = (levels >= 0.05) & (levels <= _BANDS["most"].max())
    return bool(human.mean() > 0.9 and np.median(levels) < 30)


def _cells(table: Rows) -> Rows:
    """The rate of each interval after infancy, roughly, beside the standard's."""
    age, width, deaths, alive, exposure = (
        table.numbers(name) for name in ("age", "width", "deaths", "alive", "exposure")
    )
    closed_width = np.where(np.isfinite(width), width, np.nan)
    if "deaths" in table:
        years = filled(exposure, closed_width * (alive - deaths / 2))
        rate = deaths / np.where(years > 0, years, np.nan)
    else:
        lx, years = table.numbers("lx"), np.ones(len(table))
        qx = filled(table.numbers("qx"), 1 - at_next_age(lx, table.schedule) / lx)
        rate = filled(table.numbers("mx"), -np.log1p(-np.where(qx < 1, qx, np.nan)) / closed_width)
    cells = {
        "number": table.schedule,
        "band": _BANDS["first"].searchsorted(age, side="right") - 1,
        "age": age,
        "end": age + width,
        "rate": rate,
        "standard": standard_rate(age, width),
        "years": years,
        "at_risk": filled(exposure, alive),
    }
    return Rows(cells).take(~np.isnan(rate) & (cells["band"] >= 0))


def _judged(cells: Rows, *, counted: bool) -> Rows:
    """Each band of each schedule, with the `excess` of its level over the nearer limit."""
    starts = firsts(cells["number"] * len(_BANDS) + cells["band"])
    group, bands = starts.cumsum() - 1, cells.only(["number", "band", "age"]).take(starts)

    def total(values: Array) -> Array:
        return np.bincount(group, filled(values)).astype(float)

    deaths, years, expected = (
        total(cells["years"] * each) for each in (cells["rate"], 1, cells["standard"])
    )
    if counted:
        at_least = np.maximum(np.sqrt(deaths) - _CHANCE, 0) ** 2 / expected
        at_most = (np.sqrt(deaths) + _CHANCE) ** 2 / expected
    else:
        # One wild rate moves the mean up, and a run of ages with no death moves the median down.
        levels = cells["rate"] / cells["standard"]
        at_least, at_most = medians(levels, group), total(levels) / total(1.0 - np.isnan(levels))
    level, limits, number = deaths / expected, _BANDS[bands["band"]], bands["number"]
    children = greatest(np.where(bands["band"] == _CHILDREN, level, np.nan), number)[number]
    beside_safe = (children < _SAFE_CHILDREN) & (bands["band"] == _OLD)
    above = at_least / np.where(beside_safe, _MOST_BESIDE_SAFE_CHILDREN, limits["most"])
    # Among the young, rates alone cannot tell a small population from a wrong scale.
    telling = counted | (at_most > 0) | (limits["first"] >= 60)
    below = limits["least_counted" if counted else "least"] * telling / np.maximum(at_most, 1e-12)
    fatal = at_least * expected / years > limits["fatal"]
    deathless = counted & (limits["first"] >= 60) & (at_most < _FAR_TOO_FEW)
    return bands.assign(
        end=greatest(cells["end"], group),
        level=level,
        rate=deaths / years,
        usual=expected / years,
        too_high=above > 1,
        excess=np.maximum(above, below),
        impossible=fatal | deathless,
    )


def _finding(band: Key, people: str, others: int) -> str:
    if np.isinf(band["end"]):
        ages = f"from age {band['age']:g}"
    else:
        ages = f"from age {band['age']:g} to {band['end']:g}"
    side = "higher" if band["too_high"] else "lower"
    if band["impossible"]:
        verdict = f"far {side} than is humanly possible"
    else:
        verdict = f"{side} than in any comparable population on record"
    more = f" The rates of {count(others, 'more schedule')} are in doubt too." if others else ""
    return (
        f"the death rate of {people} {ages} is {number(band['rate'], '.3g')} "
        f"a year, which is {verdict}; about {number(band['usual'], '.2g')} is "
        f"usual today.{more}"
    )
