"""Gompertz lines and heterogeneous models, year by year."""

import numpy as np
import pandas as pd

from mortflow.figures.axes import log_axis, percent_axis
from mortflow.figures.expectancy import time_axis
from mortflow.figures.figure import Drawn, legend
from mortflow.figures.shown_schedules import evenly, of_series
from mortflow.figures.style import INK, REFERENCE, Options, OrderedScale, series_look, sex_look
from mortflow.studies.trends.figures.shown import AGE, RATE, by_series, colour_key
from mortflow.tables.schedules import time_of
from mortflow.wording import percent

_MOST_YEARS = 7


def _dots(colour: str) -> Options:
    return {"color": colour, "marker": "o", "markersize": 1.4, "linestyle": "none"}


def gompertz_lines(lines: pd.DataFrame, residuals: pd.DataFrame) -> Drawn:
    time = time_of(lines)
    figure, columns = by_series(lines, ["Yearly probability of dying", "Residual of ln q"], 2.1)
    scale = OrderedScale(lines[time])
    for key, (top, bottom) in columns:
        own = of_series(residuals, key)
        for year in evenly(own[time], _MOST_YEARS):
            rows, colour = own[own[time] == year], scale.colour(year)
            age = rows["age"] + (rows["width"] - 1) / 2
            top.plot(age, np.exp(rows["log_qx"]), **_dots(colour))
            top.plot(age, np.exp(rows["log_qx"] - rows["residual"]), color=colour, linewidth=0.8)
            bottom.plot(age, rows["residual"], color=colour, linewidth=0.8)
        log_axis(top)
        bottom.axhline(0, **REFERENCE)
        bottom.set_xlabel(AGE)
    colour_key(figure, scale, lines, list(figure.axes))
    caption = (
        f"Gompertz lines through ln q (top) and their residuals (bottom), for up to {_MOST_YEARS} "
        f"{time}s spread over the series. A line suffices where its residuals show no pattern."
    )
    return Drawn("gompertz_lines", figure, caption)


def gompertz_parameters(lines: pd.DataFrame, level: float) -> Drawn:
    time = time_of(lines)
    figure, columns = by_series(
        lines, ["Intercept (ln q at age 0)", "Slope (per year of age)"], 1.7
    )
    for key, column in columns:
        rows, look = of_series(lines, key), sex_look(key["sex"])
        for axes, term in zip(column, ("intercept", "slope"), strict=True):
            axes.plot(rows[time], rows[term], markersize=2, **look.marked_line)
            axes.fill_between(rows[time], rows[f"{term}_lower"], rows[f"{term}_upper"], **look.band)
            time_axis(axes, lines)
        column[0].set_xlabel("")
    caption = (
        f"The intercept and slope of each {time}’s line, with {percent(level)} intervals. A "
        "falling intercept with a rising slope means that the young have gained more than the "
        "old."
    )
    return Drawn("gompertz_parameters", figure, caption)


def fixed_model(residuals: pd.DataFrame, scores: pd.DataFrame) -> Drawn:
    time = time_of(scores)
    figure, columns = by_series(scores, [RATE, "ln observed − ln model", "BIC"], 1.9)
    scale, coloured = OrderedScale(scores[time]), []
    for key, (top, middle, bottom) in columns:
        own, scored = of_series(residuals, key), of_series(scores, key)
        for year in evenly(own[time], _MOST_YEARS):
            rows, dots = own[own[time] == year], _dots(scale.colour(year))
            top.plot(rows["age"] + rows["width"] / 2, rows["observed"], **dots)
            middle.plot(rows["age"] + rows["width"] / 2, rows["residual"], **dots)
        top.plot(rows["age"] + rows["width"] / 2, rows["fitted"], color=INK, linewidth=0.9)
        log_axis(top)
        middle.axhline(0, **REFERENCE)
        middle.set_xlabel(AGE)
        bottom.plot(scored[time], scored["bic"], markersize=2, **sex_look(key["sex"]).marked_line)
        time_axis(bottom, scores)
        coloured += [top, middle, bottom]
    colour_key(figure, scale, scores, coloured)
    caption = (
        f"One heterogeneous Gompertz model (black line) against up to {_MOST_YEARS} {time}s (top), "
        f"their residuals (middle), and its BIC in every {time} (bottom; lower is a closer fit). "
        "Residuals above zero are rates higher than the model’s."
    )
    return Drawn("fixed_model", figure, caption)


def subpopulations(groups: pd.DataFrame) -> Drawn:
    time = time_of(groups)
    ylabels = ["Share, ρ", "Initial rate, m₀", "Slope, β", "Median age at death"]
    figure, columns = by_series(groups, ylabels, 1.65)
    for key, column in columns:
        for index, (_, rows) in enumerate(of_series(groups, key).groupby("subpopulation")):
            rows = rows.assign(beta=rows["beta"].where(rows["beta_identified"]))
            for axes, name in zip(column, ("rho", "m0", "beta", "median_age"), strict=True):
                look, text = series_look(index), f"Subpopulation {index + 1}"
                axes.plot(rows[time], rows[name], label=text, markersize=2, **look.points)
        for axes in column:
            time_axis(axes, groups)
            axes.label_outer()
    share, level, slope = figure.axes[:: len(figure.axes) // 4][:3]
    for axes in figure.axes[: len(figure.axes) // 2]:
        log_axis(axes)
    percent_axis(share)
    level.set_ylim(bottom=max(level.get_ylim()[0], 1e-9))
    slope.set_ylim(max(slope.get_ylim()[0], -1), min(slope.get_ylim()[1], 1))
    legend(figure, markerscale=2)
    caption = (
        f"The heterogeneous model refitted to each {time}, with subpopulations numbered from the "
        "shortest-lived. A jump is a change to another of the model’s many local minima, not an "
        "event. Slopes that are not identified or lie beyond ±1, and initial rates below 10⁻⁹, are "
        "not drawn."
    )
    return Drawn("subpopulations", figure, caption)
