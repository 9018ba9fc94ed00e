"""Fitted mixtures with their subpopulations, residuals, shares alive and BIC."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from mortflow.figures.axes import log_axis, percent_axis, whole_axis
from mortflow.figures.figure import Drawn, legend, panels
from mortflow.figures.style import INK, OBSERVED, REFERENCE, Options, series_look
from mortflow.laws import integration
from mortflow.laws.mixture_formulas import Form
from mortflow.laws.mixtures import mixture
from mortflow.studies.heterogeneous_gompertz.figures.shown import (
    LOOKS,
    MODELS,
    OBJECTIVES,
)
from mortflow.tables.schedules import Key, label, rows_of
from mortflow.wording import capital, count

_SMALL: Options = {**OBSERVED, "markersize": 2.5}
_RING: Options = {"marker": "o", "markersize": 4.5, "fillstyle": "none", "markeredgewidth": 0.5}
_AGE, _RATE = "Age (years)", "Deaths per person-year"


def _plot_mixture(axes: Axes, rates: pd.DataFrame, groups: pd.DataFrame, form: Form) -> None:
    origin, middle = groups["age_origin"].iloc[0], rates["age"] + rates["width"] / 2
    parameters = groups[["rho", "m0", "beta"]].to_numpy()
    law = mixture(len(groups), form)
    fitted = integration.mx(law, parameters.ravel(), rates["age"], rates["width"], origin)
    axes.plot(middle, rates["observed"], label="Observed", **_SMALL)
    axes.plot(middle, fitted, label="Whole population", color=INK, zorder=3)
    z = np.linspace(0, rates["age"].max() - origin, 400)
    # The discrete model's rate at a whole age stands for the year that follows.
    shift = origin + (0.5 if form == "discrete" else 0)
    for index, (_, m0, beta) in enumerate(parameters):
        line = np.exp(np.clip(np.log(m0) + beta * z, -50, 50))
        axes.plot(
            z + shift,
            line,
            label=f"Subpopulation {index + 1}",
            linewidth=0.9,
            **series_look(index).line,
        )
    log_axis(axes)
    axes.set_ylim(rates["observed"][rates["observed"] > 0].min() / 3, 3)


def _label_axes(grid: list[Axes], ylabel: str, columns: int = 2) -> None:
    for axes in grid[-columns:]:
        axes.set_xlabel(_AGE)
    for axes in grid[::columns]:
        axes.set_ylabel(ylabel)
    for axes in grid:
        whole_axis(axes)


def best_fits(rates: pd.DataFrame, groups: pd.DataFrame, shown: list[Key], form: Form) -> Drawn:
    figure, grid = panels(len(shown), height=2.6 if len(shown) > 1 else 3.4)
    for key, axes in zip(shown, grid, strict=True):
        rows, own = rows_of(rates, key), rows_of(groups, key)
        _plot_mixture(axes, rows, own[own["groups"] == rows["groups"].iloc[0]], form)
        axes.set_title(label(key))
    _label_axes(grid, _RATE)
    legend(figure, 4)
    caption = (
        f"The {form} mixture with the lowest BIC. Each subpopulation is a straight line on a log "
        "scale. The whole population’s rate is their mean, weighted by who is still alive, so it "
        "shows a bump wherever a small subpopulation dies out."
    )
    return Drawn("fits", figure, caption)


def ladder(rates: pd.DataFrame, groups: pd.DataFrame, key: Key, form: Form) -> Drawn:
    sizes = [rows for _, rows in groups.groupby("groups")]
    figure, grid = panels(len(sizes), 3, height=2.1, sharey=True)
    for rows, axes in zip(sizes, grid, strict=True):
        _plot_mixture(axes, rates, rows, form)
        axes.set_title(capital(count(len(rows), "subpopulation")))
    _label_axes(grid, _RATE, 3)
    legend(figure, 4)
    caption = (
        f"The best {form} fit with each number of subpopulations, for {label(key)}. Subpopulations "
        "are numbered afresh in each panel, from the shortest-lived."
    )
    return Drawn("ladder", figure, caption)


def criteria(fits: pd.DataFrame, key: Key) -> Drawn:
    by_objective = list(fits.groupby("objective"))
    figure, grid = panels(len(by_objective), height=2.4)
    for (objective, rows), axes in zip(by_objective, grid, strict=True):
        for model, own in rows.groupby("model"):
            look, name = LOOKS[str(model)], MODELS[str(model)]
            if model == "gamma_frailty":
                axes.axhline(1 + own["delta_bic"].iloc[0], label=name, **look.line)
            else:
                axes.plot(own["groups"], 1 + own["delta_bic"], label=name, **look.marked_line)
        axes.set(title=capital(OBJECTIVES[str(objective)]), xlabel="Subpopulations")
        log_axis(axes)
        whole_axis(axes)
    grid[0].set_ylabel("1 + BIC above the lowest")
    legend(figure)
    caption = (
        f"BIC for {label(key)}, on a log scale, with the lowest drawn at a height of 1. A line "
        "that still falls at its right end leaves the number of subpopulations open."
    )
    return Drawn("criteria", figure, caption)


def residuals(rates: pd.DataFrame, shown: list[Key]) -> Drawn:
    figure, grid = panels(len(shown), height=2.1)
    for key, axes in zip(shown, grid, strict=True):
        axes.axhline(0, **REFERENCE)
        for model, rows in rows_of(rates, key).groupby("model"):
            middle, name = rows["age"] + rows["width"] / 2, MODELS[str(model)]
            style: Options = LOOKS[str(model)].points | {"markersize": 2.5}
            if model == "continuous":  # a ring, or the discrete form's points would hide it
                style |= _RING
            axes.plot(middle, rows["residual"], label=name, **style)
        mixtures = rows_of(rates, key).query("model != 'gamma_frailty'")
        reach = max(1.5 * mixtures["residual"].abs().max(), 1e-3)
        axes.set(title=label(key), ylim=(-reach, reach))
    _label_axes(grid, "ln observed − ln fitted")
    legend(figure)
    caption = (
        "Residuals of each form’s lowest BIC; 0.1 means a rate about 10% above the fit. Runs "
        "on one side of zero are shape that the model misses. The scale suits the mixtures, so "
        "some residuals of gamma frailty may lie outside it."
    )
    return Drawn("residuals", figure, caption)


def shares(table: pd.DataFrame, shown: list[Key]) -> Drawn:
    figure, grid = panels(len(shown), height=2.1, sharey=True)
    for key, axes in zip(shown, grid, strict=True):
        for index, (_, rows) in enumerate(rows_of(table, key).groupby("subpopulation")):
            name = f"Subpopulation {index + 1}"
            axes.plot(
                rows["age"], rows["share"].clip(lower=1e-12), label=name, **series_look(index).line
            )
        log_axis(axes)
        percent_axis(axes)
        axes.set(title=label(key), ylim=(1e-6, 2))
    _label_axes(grid, "Share of those alive")
    legend(figure)
    caption = (
        "Each subpopulation’s share of the living, on a log scale. A line that plunges is a "
        "subpopulation dying out."
    )
    return Drawn("shares", figure, caption)
