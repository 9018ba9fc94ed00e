"""Brass's parameters, the projections and their back-test."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from mortflow.figures.axes import log_axis
from mortflow.figures.expectancy import expectancy_label, time_axis
from mortflow.figures.figure import Drawn, legend
from mortflow.figures.shown_schedules import of_series
from mortflow.figures.style import INK, OBSERVED, REFERENCE, Options, series_look
from mortflow.studies.trends.figures.shown import AGE, RATE, by_series
from mortflow.studies.trends.settings import METHOD_TITLES
from mortflow.tables.schedules import time_of
from mortflow.wording import percent

_LOOKS = {method: series_look(index) for index, method in enumerate(METHOD_TITLES)}
_SMALL: Options = {**OBSERVED, "markersize": 2.5}


def brass(steps: pd.DataFrame, window: int) -> Drawn:
    time = time_of(steps)
    figure, columns = by_series(steps, ["Level, α", "Tilt, β"], 1.8)
    for key, column in columns:
        rows = of_series(steps, key)
        for axes, name, unchanged in zip(column, ("alpha", "beta"), (0, 1), strict=True):
            axes.axhline(unchanged, label="No change", **REFERENCE)
            axes.plot(rows[time], rows[name], label="From the table before", **_SMALL)
            if (average := rows[f"{name}_moving_average"]).notna().any():
                axes.plot(rows[time], average, label=f"Mean of {window}", **_LOOKS["brass"].line)
            time_axis(axes, steps)
        column[0].set_xlabel("")
    legend(figure)
    caption = (
        "Brass’s parameters from each life table to the next. A level below 0 is a fall in "
        "mortality. A tilt above 1 packs deaths into a narrower range of ages."
    )
    return Drawn("brass", figure, caption)


def _plot_methods(axes: Axes, forecasts: pd.DataFrame) -> None:
    for method, name in METHOD_TITLES.items():
        rows, look = forecasts[forecasts["method"] == method], _LOOKS[method]
        when = rows[time_of(rows)]
        if len(rows) > 2:
            axes.plot(when, rows["ex"], label=name, **look.line)
            axes.fill_between(when, rows["ex_lower"], rows["ex_upper"], **look.band)
        else:
            axes.plot(when, rows["ex"], label=name, **look.points)
            axes.vlines(when, rows["ex_lower"], rows["ex_upper"], color=look.colour, linewidth=0.8)
    time_axis(axes, forecasts)


def projection(
    forecasts: pd.DataFrame,
    tables: pd.DataFrame,
    projected: pd.DataFrame,
    shocks: pd.DataFrame,
    level: float,
) -> Drawn:
    time = time_of(forecasts)
    figure, columns = by_series(forecasts, [expectancy_label(forecasts["age"]), RATE], 2.4)
    for key, (top, bottom) in columns:
        own, past, future = (of_series(table, key) for table in (forecasts, tables, projected))
        start = own.iloc[0]
        seen = past[(past["age"] == start["age"]) & (past[time] >= start["base_first"])]
        top.plot(seen[time], seen["ex"], label="Observed", **_SMALL)
        _plot_methods(top, own)
        shocked = seen.merge(of_series(shocks, key)[[time]].astype(int))
        if len(shocked):
            top.plot(shocked[time], shocked["ex"], "x", color=INK, label="Shock, left out")
        last = past[(past[time] == start["base_last"]) & np.isfinite(past["width"])]
        end = future[(future[time] == future[time].max()) & np.isfinite(future["width"])]
        bottom.plot(last["age"] + last["width"] / 2, last["mx"], color=INK, linewidth=0.8)
        bottom.set(xlabel=AGE, title=f"{start['base_last']} (black)")
        if len(end):
            middle = end["age"] + end["width"] / 2
            bottom.plot(middle, end["mx"], **_LOOKS["brass"].line)
            bottom.fill_between(middle, end["mx_lower"], end["mx_upper"], **_LOOKS["brass"].band)
            bottom.set_title(f"{start['base_last']} (black) and Brass’s {end[time].iloc[0]}")
        log_axis(bottom)
    legend(figure)
    caption = (
        "Projected life expectancy (top), and the death rates that Brass’s model reaches "
        f"(bottom). Bands are {percent(level)} intervals, which assume that the past drift and its "
        "variation go on."
    )
    if forecasts["check"].str.startswith("impossible").any():
        caption += " A line or band stops where it leaves what is humanly possible."
    return Drawn("projection", figure, caption)


def backtest(scores: pd.DataFrame, level: float) -> Drawn:
    time = time_of(scores)
    figure, columns = by_series(
        scores, [expectancy_label(scores["age"]), "Error in ln m (RMS)"], 2.2
    )
    for key, (top, bottom) in columns:
        own = of_series(scores, key)
        seen = own.drop_duplicates(time)
        top.plot(seen[time], seen["observed_ex"], label="Held out", zorder=3, **OBSERVED)
        _plot_methods(top, own)
        for method, rows in own.groupby("method"):
            bottom.plot(
                rows[time], rows["log_mx_rmse"], markersize=3, **_LOOKS[str(method)].marked_line
            )
        top.set_xlabel("")
        time_axis(bottom, scores)
    legend(figure)
    caption = (
        f"The back-test: forecasts of {time}s that the methods did not see, with {percent(level)} "
        "intervals (top), and the typical error of their death rates over all ages (bottom)."
    )
    return Drawn("backtest", figure, caption)
