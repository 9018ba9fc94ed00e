"""Predictions for the example, age by age."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from mortflow.config.fields import Bounds
from mortflow.figures.axes import log_axis, percent_axis, whole_axis
from mortflow.figures.figure import Drawn, legend, panels, single
from mortflow.figures.style import OBSERVED, REFERENCE, law_look
from mortflow.studies.life_table_simulation.figures.shown import Example
from mortflow.studies.life_table_simulation.settings import RAW

_MOST_PANELS = 12


def rates(example: Example) -> Drawn:
    radix = example.radixes[0]
    table = example.table("by_age", radix)
    figure, axes = single(3.0)
    raw = table[table["model"] == RAW]
    axes.plot(raw["age"], raw["true_q"], label="True", zorder=3, **OBSERVED)
    for model in example.shown:
        rows, look = table[table["model"] == model.name], example.look(model)
        axes.plot(rows["age"], rows["mean"], label=example.title(model.name), **look.line)
    _shade_unfitted(axes, raw, example.results.settings.ages)
    axes.set(xlabel="Age (years)", ylabel="Probability of dying")
    log_axis(axes)
    whole_axis(axes)
    legend(figure)
    caption = (
        f"The true probabilities of dying for {example.name}, and each model’s mean prediction "
        f"from cohorts of {radix:,}. Ages on a grey ground take no part in the fit."
    )
    return Drawn("rates", figure, caption)


def errors(example: Example) -> Drawn:
    radix, models = example.radixes[0], example.models[:_MOST_PANELS]
    table = example.table("by_age", radix)
    columns = 2 if len(models) in (2, 4) else 3
    height = 2.4 if len(models) < 4 else 1.75
    figure, grid = panels(len(models), columns, height=height, sharex=True, sharey=True)
    for axes, model in zip(grid, models, strict=True):
        rows, look = table[table["model"] == model.name], law_look(model.law)
        truth = rows["true_q"]
        miss, spread = rows["difference"] / truth, 2 * rows["sd"] / truth
        axes.axhline(0, **REFERENCE)
        axes.fill_between(rows["age"], miss - spread, miss + spread, **look.band)
        axes.plot(rows["age"], miss, color=look.colour)
        _shade_unfitted(axes, rows, model.ages)
        axes.set_title(example.title(model.name))
        percent_axis(axes)
        whole_axis(axes)
    figure.supxlabel("Age (years)")
    figure.supylabel("Error, as a share of the truth")
    caption = (
        f"How far each model is from the truth in cohorts of {radix:,}. The line is the mean "
        "error, and the band spans two standard deviations either side. Where the band misses "
        "zero, the error lies in the model and not in the sample. Grey ages are extrapolated."
    )
    return Drawn("errors", figure, caption)


def precision(example: Example) -> Drawn:
    radixes = list(dict.fromkeys([example.radixes[0], example.radixes[-1]]))
    figure, grid = panels(len(radixes), height=2.8, sharey=True)
    for axes, radix in zip(grid, radixes, strict=True):
        table = example.table("by_age", radix)
        raw = table[table["model"] == RAW]
        axes.plot(raw["age"], raw["sd"], label=example.title(RAW), **OBSERVED)
        for model in example.shown:
            rows, look = table[table["model"] == model.name], example.look(model)
            axes.plot(rows["age"], rows["sd"], label=example.title(model.name), **look.line)
        _shade_unfitted(axes, raw, example.results.settings.ages)
        axes.set(xlabel="Age (years)", title=f"Radix {radix:,}")
        log_axis(axes)
        whole_axis(axes)
    grid[0].set_ylabel("Standard deviation of predicted q")
    legend(figure)
    caption = (
        "How much a prediction varies from one history to the next. The raw estimate is deaths "
        "over survivors; a law below it gains precision by pooling ages."
    )
    return Drawn("precision", figure, caption)


def _shade_unfitted(axes: Axes, rows: pd.DataFrame, fitted: Bounds) -> None:
    ages = rows["age"].to_numpy()
    edges = np.concatenate([[ages[0] - 0.5], (ages[:-1] + ages[1:]) / 2, [ages[-1] + 0.5]])
    first, last = np.searchsorted(ages, [fitted.first, fitted.last + 1])
    for low, high in ((edges[0], edges[first]), (edges[last], edges[-1])):
        if low < high:
            axes.axvspan(low, high, color="#f0f0f0", linewidth=0, zorder=0)
    axes.set_xlim(edges[0], edges[-1])
