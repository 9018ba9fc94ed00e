"""The columns of a few life tables, their rate of ageing, and simulated ages at death."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mortflow.figures.axes import log_axis, percent_axis, whole_axis
from mortflow.figures.expectancy import draw_expectancy, series_looks
from mortflow.figures.figure import Drawn, legend, panels
from mortflow.figures.shown_schedules import featured, in_order
from mortflow.figures.style import INK, PALE, REFERENCE, Options
from mortflow.studies.life_tables.settings import Settings
from mortflow.tables.results import Results
from mortflow.tables.schedules import Key, keys_of, label, rows_of
from mortflow.wording import number, percent, plural

_AGE = "Age (years)"
_ON_TOP: Options = {"markersize": 6, "markeredgecolor": INK, "markeredgewidth": 0.6, "zorder": 3}


def draw(results: Results[Settings]) -> Iterator[Drawn]:
    summary = results.table("summary")
    shown = in_order(featured(summary, 6))
    yield _columns(results, shown, len(summary))
    known = summary[summary["possible"]].dropna(subset="ex")
    if (
        len(keys_of(summary)) > 2
        and len(known)
        and known.groupby(["population", "sex"]).size().max() > 2
    ):
        yield draw_expectancy(results.table("life_tables"), results.settings.level)
    measures = results.table("measures")
    if measures["ageing_rate"][measures["age"] >= 30].notna().any():
        yield _ageing(results, shown)
    if len(known):
        yield _deaths(results.table("simulated_deaths"), known, results.settings.lives)


def _columns(results: Results[Settings], shown: list[Key], total: int) -> Drawn:
    tables, methods = results.table("life_tables"), results.table("methods")
    summary = results.table("summary")
    figure, (rates, alive, deaths, left) = panels(4, height=2.4)
    extended = False
    for key, look in zip(shown, series_looks(shown), strict=True):
        rows, method = rows_of(tables, key), rows_of(methods, key).iloc[0]
        closed, radix = rows[np.isfinite(rows["width"])], rows["lx"].iloc[0]
        middle = closed["age"] + closed["width"] / 2
        rates.plot(middle, closed["mx"], label=label(key), **look.line)
        if method["closure"] == "law":
            joint = closed["age"] == method["law_from_age"]
            rates.plot(middle[joint], closed["mx"][joint], **look.points, **_ON_TOP)
            extended |= bool(joint.any())
        alive.plot(rows["age"], rows["lx"] / radix, **look.line)
        deaths.plot(middle, closed["dx"] / closed["width"] / radix, **look.line)
        if not rows_of(summary, key)["possible"].item():
            continue
        left.plot(rows["age"], rows["ex"], **look.line)
        if "ex_lower" in rows:
            left.fill_between(rows["age"], rows["ex_lower"], rows["ex_upper"], **look.band)
    rates.set(title="Death rate, m", ylabel="Deaths per person-year")
    alive.set(title="Survivors, l", ylabel="Share of the radix")
    deaths.set(title="Deaths, d", ylabel="Share per year of age")
    left.set(title="Life expectancy, e", ylabel="Years")
    if (tables["mx"] > 0).any():
        log_axis(rates)
    for axes in (alive, deaths):
        percent_axis(axes)
    for axes in (rates, alive, deaths, left):
        axes.set_xlabel(_AGE)
        whole_axis(axes)
    legend(figure, 3)
    if total > len(shown):
        caption = f"Four columns of the life tables, for {len(shown)} of the {number(total)}."
    else:
        caption = f"Four columns of the life {plural(total, 'table')}."
    caption += " Rates are on a log scale, where a straight line is Gompertz's law."
    if extended:
        caption += " A marker shows where the fitted law takes over from the data."
    if "ex_lower" in tables:
        caption += f" Bands around e are {percent(results.settings.level)} intervals."
    return Drawn("columns", figure, caption)


def _ageing(results: Results[Settings], shown: list[Key]) -> Drawn:
    """Up to four of the tables `shown`, each in the look that it has among them."""
    measures, methods = results.table("measures"), results.table("methods")
    fewer = featured(results.table("summary"), 4)
    figure, (slope, step) = panels(2)
    cut = False
    for key, look in zip(shown, series_looks(shown), strict=True):
        if key not in fewer:
            continue
        rows = rows_of(measures, key).query("30 <= age <= 105")
        method = rows_of(methods, key).iloc[0]
        if method["closure"] == "law":
            # The step from the data to the law would pass for a leap in mortality.
            joint = rows["age"] + rows["width"] == method["law_from_age"]
            cut |= bool(rows["ageing_rate"][joint].notna().any())
            rows = rows[~joint]
        slope.plot(
            rows["age"], rows["ageing_rate"], label=label(key), markersize=2.5, **look.points
        )
        step.plot(rows["age"], rows["q_ratio"], markersize=2.5, **look.points)
    slope.axhline(np.log(1.1), **REFERENCE)
    step.axhline(1.1, **REFERENCE)
    slope.set(title="Ageing rate, k", xlabel=_AGE, ylabel="Rise in ln m per year")
    step.set(title="Ratio of q", xlabel=_AGE, ylabel="q(x + 1) / q(x)")
    legend(figure, 4)
    caption = (
        "How fast mortality rises from age 30. The dashed lines mark 10% a year, which is usual in "
        "adult life. Scatter is sampling noise; a smooth run is the mark of a graduated table."
    )
    if cut:
        caption += " Where a fitted law takes over, the step to it is left out."
    return Drawn("ageing", figure, caption)


def _deaths(simulated: pd.DataFrame, summary: pd.DataFrame, lives: int) -> Drawn:
    shown = featured(summary, 2)
    figure, grid = panels(len(shown), sharey=True)
    for key, axes in zip(shown, grid, strict=True):
        rows, found = rows_of(simulated, key), rows_of(summary, key).iloc[0]
        edges = np.append(rows["age"], rows["age"].iloc[-1] + 1)
        axes.stairs(rows["simulated"], edges, fill=True, color=PALE, label="Simulated")
        axes.stairs(rows["expected"], edges, color=INK, linewidth=0.8, label="Expected")
        axes.axvline(found["simulated_mean"], label="Simulated mean", **REFERENCE)
        axes.set(title=label(key), xlabel="Age at death (years)")
    grid[0].set_ylabel("Deaths per year of age")
    legend(figure)
    caption = (
        f"{number(lives, ',d')} simulated ages at death, beside the deaths that the same life "
        "table expects. The gap between the two is the chance variation of that many lives."
    )
    return Drawn("deaths", figure, caption)
