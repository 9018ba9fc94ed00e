"""What a reader must know about a graduated schedule. Papers and warnings use the same words."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from mortflow.fitting.graduation_tests import conclusion, overall
from mortflow.graduating.closing import YOUNGEST_JOIN
from mortflow.graduating.experience import name_of
from mortflow.graduating.graduation import Shape
from mortflow.lifetables.closure import OLD_AGE
from mortflow.tables.schedules import keys_of
from mortflow.wording import count, number, percent, span

MUCH_EXTRAPOLATED = 0.1
"""The share of a table's deaths from which their resting on extrapolation is pointed out."""
TEST_LEVEL = 0.05

_MANY_AGES, _TEENS = 5, 13
_OLD_FROM, _CLEAR_FALL = 50, 0.05
_FEW_SCHEDULES, _FEW_DEATHS = 4, 100
_RATIOS = (0.2, 5)
_WIDE = 0.1
_UNUSUAL_SHARE, _UNUSUAL_Z = 0.02, 3.5
_ROUND, _ROUNDED_FROM, _FEWEST_ROUND, _MOSTLY = 5, 20, 4, 0.7


def cautions(
    fit: Mapping[Any, Any], rates: pd.DataFrame, tests: pd.DataFrame, standard: Shape | None
) -> Iterator[tuple[str, str]]:
    """Each check that one schedule fails, with a sentence. `fit` is its row of the summary."""
    if not fit["closed"]:
        yield "unclosed", _unclosed(fit)
    if overall(tests) in ("fails", "too_close"):
        yield "tests", conclusion(tests, "the graduation")
    if fit["dispersion"] > 1:
        yield (
            "dispersion",
            f"The deaths vary {number(fit['dispersion'], '.3g')} times as much as Poisson counts "
            "would, so the rates are smoothed more and their intervals are wider.",
        )
    yield from _heaping(fit, rates)
    yield from _unusual_year(fit)
    yield from _extrapolation(fit, rates, standard)
    old = rates[(rates["age"] >= _OLD_FROM) & np.isfinite(rates["width"])]
    fall = 1 - old["mx"] / old["mx"].cummax()
    if fall.max() > _CLEAR_FALL:
        low = fall.idxmax()
        peak = old["mx"].loc[:low].idxmax()
        yield (
            "falling",
            f"The rates fall with age, by {percent(fall[low])} from {old['age'][peak]:g} to "
            f"{old['age'][low]:g}. That is rare in old age: look for a mistyped count, "
            "misreported ages or deaths that were missed.",
        )
    if fit["closed"] and fit["ex_upper"] > (1 + _WIDE) * fit["ex"]:
        yield (
            "imprecise",
            f"With {count(fit['deaths'], 'death')}, life expectancy at {fit['quoted_age']:g} is "
            f"known only roughly: {span([fit['ex_lower'], fit['ex_upper']], '.1f')} years.",
        )
    if standard and standard.sex not in ("total", fit["sex"]):
        yield "standard_sex", f"The standard is for {standard.sex}s, and may not suit these lives."
    if standard and not _RATIOS[0] < fit["standard_ratio"] < _RATIOS[1]:
        yield (
            "standard",
            f"The deaths are {number(fit['standard_ratio'], '.2g')} times those that the standard "
            "expects. Check the units of both, and that the standard suits these lives.",
        )


def as_warnings(table: pd.DataFrame, tests: pd.DataFrame) -> list[str]:
    """A sentence for each check, on the first schedule that fails it."""
    sentences = []
    for check, rows in table.groupby("check", sort=False):
        if check == "tests" and _fail_by_chance(tests):
            continue
        first: Any = rows[keys_of(rows)].iloc[0].to_dict()
        more = len(rows) - 1
        others = f" The like holds for {count(more, 'other schedule')}." if more else ""
        sentences.append(f"{name_of([first])}: {rows['caution'].iloc[0]}{others}")
    return sentences


def _fail_by_chance(tests: pd.DataFrame) -> bool:
    """Among many schedules some will. One failure is too many if it stands by Bonferroni's rule."""
    verdicts = tests[tests["test"] == "overall"]
    tested = verdicts["verdict"].isin(["passes", "fails"]).sum()
    failed = verdicts["p_value"][verdicts["verdict"] == "fails"]
    if tested <= _FEW_SCHEDULES or failed.empty or failed.min() * tested < TEST_LEVEL:
        return False
    return bool(bdtrc(len(failed) - 1, tested, TEST_LEVEL) > TEST_LEVEL)


def _unclosed(fit: Mapping[Any, Any]) -> str:
    if fit["last_age"] + 1 < YOUNGEST_JOIN:
        return (
            f"The data stop at age {fit['last_age']:g}, too young for a law to carry them into "
            "old age, so there is no life table. A standard would close it."
        )
    remedy = "Check the units, or choose another `closure` or an earlier `closure_age`."
    if fit["deaths"] < _FEW_DEATHS or (fit["last_age"] < OLD_AGE and not fit["open_group"]):
        remedy = (
            "Few deaths, or none in old age, cannot tell how the rates rise: give a standard and "
            "set `order` to 1 (--order 1). Check the units too."
        )
    return (
        "The rates and the closing law give no humanly possible life expectancy, so there is no "
        f"life table. {remedy}"
    )


def _heaping(fit: Mapping[Any, Any], rates: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """Against a five-year mean of ln m, which has no heaps even if the graduation follows them."""
    age, deaths, exposure, mx = (rates[c].to_numpy() for c in ("age", "deaths", "exposure", "mx"))
    level = pd.Series(np.log(mx)).rolling(_ROUND, center=True).mean().to_numpy()
    due = exposure * np.exp(level)
    known = (rates["rests_on"].to_numpy() == "data") & (age >= _ROUNDED_FROM) & (due > 0)
    at_round, others = known & (age % _ROUND == 0), known & (age % _ROUND != 0)
    if at_round.sum() < _FEWEST_ROUND or not deaths[others].any():
        return
    due = due[at_round] * deaths[others].sum() / due[others].sum()
    excess = deaths[at_round].sum() - due.sum()
    mostly = (deaths[at_round] > due + excess * due / due.sum() / 4).mean() > _MOSTLY  # no outlier
    by_chance = _UNUSUAL_Z * np.sqrt(fit["dispersion"] * due.sum() * known.sum() / others.sum())
    if mostly and excess > max(by_chance, _UNUSUAL_SHARE * due.sum()):
        yield (
            "heaping",
            f"Death rates at ages that end in 0 or 5 are {percent(excess / due.sum())} above those "
            "around them, as when ages are rounded. If the table follows these heaps, give the "
            "data in five-year groups and ungroup them (--ungroup).",
        )


def _unusual_year(fit: Mapping[Any, Any]) -> Iterator[tuple[str, str]]:
    excess = fit["deaths"] - fit["expected"]
    by_chance = _UNUSUAL_Z * np.sqrt(fit["dispersion"] * fit["expected"])
    if fit["years"] > 1 and abs(excess) > max(by_chance, _UNUSUAL_SHARE * fit["expected"]):
        yield (
            "unusual_year",
            f"The deaths are {percent(abs(excess) / fit['expected'])} "
            f"{'above' if excess > 0 else 'below'} the surface, which gives the trend and smooths "
            "over what was peculiar to them. For their own table, set `each_year` (--each-year).",
        )


def _extrapolation(
    fit: Mapping[Any, Any], rates: pd.DataFrame, standard: Shape | None
) -> Iterator[tuple[str, str]]:
    informed = rates["age"][rates["rests_on"].isin(["data", "group"]) & (rates["age"] > 0)]
    young = rates["age"][(rates["age"] < informed.min()) & (rates["rests_on"] == "extrapolation")]
    if len(young) >= _MANY_AGES and not standard:
        yield (
            "young_ages",
            f"There are hardly any deaths at {_ages(young)}, where the rates only carry on the "
            "trend of older ages. A standard would give them a shape.",
        )
    elif not standard and fit["years"] == 1 and _rounds_off_youth(fit, informed):
        yield (
            "youth",
            "Smoothing rounds off the fall after infancy and the rise in the teens, so under age "
            "25 the rates can be off by more than their intervals. A standard would help.",
        )
    if fit["extrapolated_share"] > MUCH_EXTRAPOLATED:
        yield (
            "extrapolation",
            f"Of the table’s deaths from age {fit['quoted_age']:g} on, "
            f"{percent(fit['extrapolated_share'])} fall at ages whose own rates the data cannot "
            "tell. The intervals do not allow for a wrong shape there.",
        )
    if standard and informed.max() > standard.last_age + _MANY_AGES:
        yield (
            "short_standard",
            f"The standard stops at age {standard.last_age:g}, and goes on at its last slope.",
        )


def _rounds_off_youth(fit: Mapping[Any, Any], informed: "pd.Series[float]") -> bool:
    """One penalty serves all ages, and the many deaths of adults choose it."""
    ages = fit["last_age"] - fit["first_age"] + 1
    stiff = fit["degrees_of_freedom"] < ages / 2
    return bool(stiff and informed.min() < _TEENS and informed.max() >= _OLD_FROM)


def _ages(ages: "pd.Series[float]") -> str:
    return f"{'ages' if len(ages) > 1 else 'age'} {span(ages)}"
