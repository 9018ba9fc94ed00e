"""Precision and summary measures over all schedules."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from mortflow.figures.axes import log_axis, percent_axis
from mortflow.figures.expectancy import time_axis
from mortflow.figures.figure import Drawn, legend, panels
from mortflow.figures.style import REFERENCE, Options, law_look, looks_by_sex
from mortflow.studies.bootstrap.figures.shown import MEASURES, Example, short_labels
from mortflow.studies.bootstrap.settings import NEGLIGIBLE_BIAS, PRECISE_CV
from mortflow.tables.schedules import SERIES, keys_of
from mortflow.wording import percent

_MOST_NAMED = 36
_MOST_SERIES = 8


def precision(example: Example) -> Drawn:
    table = example.results.table("estimates")
    table = table[~table["quantity"].isin(MEASURES)]
    names = list(table["quantity"].unique())
    figure, (bias, spread) = panels(2, height=1.0 + 0.3 * len(names), sharey=True)
    look: Options = law_look(example.results.settings.law).points | {"alpha": 0.6, "markersize": 3}
    for place, name in enumerate(names):
        rows = table[table["quantity"] == name]
        heights = place + np.linspace(-0.3, 0.3, len(rows) + 2)[1:-1]
        bias.plot(rows["relative_bias"].clip(-1, 1), heights, rasterized=len(rows) > 300, **look)
        spread.plot(rows["cv"], heights, rasterized=len(rows) > 300, **look)
    for limit in (-NEGLIGIBLE_BIAS, NEGLIGIBLE_BIAS):
        bias.axvline(limit, **REFERENCE)
    spread.axvline(PRECISE_CV, **REFERENCE)
    bias.set_xlabel("Relative bias")
    spread.set_xlabel("Coefficient of variation")
    percent_axis(bias, "x")
    log_axis(spread, "x")
    bias.set_yticks(range(len(names)), [example.title(name) for name in names])
    bias.invert_yaxis()
    caption = (
        "Each point is one schedule. A bias between the dashed lines counts as negligible, and a "
        "coefficient of variation to the right of the dashed line as imprecise."
    )
    if (table["relative_bias"].abs() > 1).any():
        caption += " Biases beyond 100% are drawn at 100%."
    return Drawn("precision", figure, caption)


def measures(example: Example) -> Drawn:
    table = example.results.table("estimates")
    names = [name for name in MEASURES if name in set(table["quantity"])]
    order = table[table["quantity"] == names[0]].sort_values("estimate", kind="stable")
    keys = keys_of(table)
    time = next((key for key in ("year", "cohort") if key in keys), None)
    series = order.groupby(SERIES).ngroups
    over_time = time is not None and series <= _MOST_SERIES and len(order) >= 4 * series
    named = not over_time and len(order) <= _MOST_NAMED
    height = 0.9 + 0.17 * len(order) if named else 2.8
    figure, grid = panels(len(names), height=height, sharey=not over_time)
    for axes, name in zip(grid, names, strict=True):
        rows = order[keys].merge(table[table["quantity"] == name], how="left")
        heading = example.title(name) + (" (years)" if name == "life_expectancy" else "")
        if over_time:
            _over_time(axes, rows, str(time))
            axes.set_ylabel(heading)
        else:
            _ranked(axes, rows, example.results.settings.law, named)
            axes.set_xlabel(heading)
        if name != "life_expectancy":
            percent_axis(axes, "y" if over_time else "x")
    if named:
        grid[0].set_yticks(range(1, len(order) + 1), [text[:40] for text in short_labels(order)])
    elif not over_time:
        grid[0].set_ylabel("Schedules, by rank")
    elif series > 1:
        legend(figure)
    caption = (
        f"Each schedule’s estimate with its {percent(example.results.settings.level)} interval"
    )
    caption += "." if over_time else ", in order of life expectancy."
    if example.results.table("fits")["size_chosen"].any():
        caption += " The intervals are those of the chosen number of lives."
    return Drawn("measures", figure, caption)


def _over_time(axes: Axes, table: pd.DataFrame, time: str) -> None:
    table = table.assign(name=short_labels(table.drop(columns=time)))
    series = table.sort_values(time).groupby("name")
    looks = looks_by_sex(list(series["sex"].first()))
    for (name, rows), look in zip(series, looks, strict=True):
        axes.fill_between(rows[time], rows["lower"], rows["upper"], **look.band)
        axes.plot(rows[time], rows["estimate"], label=name, **look.line)
    time_axis(axes, table)


def _ranked(axes: Axes, rows: pd.DataFrame, law: str, named: bool) -> None:
    places, colour = np.arange(1, len(rows) + 1), law_look(law).colour
    axes.hlines(places, rows["lower"], rows["upper"], color=colour, alpha=0.5, rasterized=not named)
    axes.plot(rows["estimate"], places, "o", color=colour, markersize=3.5 if named else 1)
    axes.set_ylim(0.3, len(rows) + 0.7)
