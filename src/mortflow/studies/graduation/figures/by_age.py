"""A panel for each schedule that is shown: its rates, its deviations, and other rates beside it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mortflow.figures.axes import log_axis, percent_axis, whole_axis
from mortflow.figures.figure import Drawn, legend, panels
from mortflow.figures.style import INK, OBSERVED, REFERENCE, law_look, series_look
from mortflow.fitting.graduation_tests import merged_cells
from mortflow.graduating.rivals import OURS, SCALED_STANDARD
from mortflow.studies.graduation.shown import graduation_title
from mortflow.tables.schedules import Key, label, rows_of
from mortflow.wording import capital

_OURS, _STANDARD = series_look(0), series_look(1)
_CRUDE: dict[str, Any] = OBSERVED | {"markersize": 2.6, "markeredgewidth": 0.6}
_MOST_RIVALS = 3
_WIDEST_RATIO = 2.5
_REFERENCES = {
    "standard": ("standard", "the standard", "If one multiple of it fits, the line is level."),
    "true": ("truth", "the true rate", "The band should mostly hold the dashed line."),
}


def rates(keys: list[Key], table: pd.DataFrame, cells: pd.DataFrame, level: str) -> Drawn:
    figure, grid = _panels(keys, "Death rate, m", 3.2)
    for axes, key in zip(grid, keys, strict=True):
        own, seen = _closed_ages(rows_of(table, key)), _closed_ages(rows_of(cells, key))
        axes.fill_between(own["middle"], own["mx_lower"], own["mx_upper"], **_OURS.band)
        axes.plot(seen["middle"], seen["crude_mx"], label="Crude", **_CRUDE)
        _curve(axes, own, own["mx"])
        if "standard_mx" in own:
            style: dict[str, Any] = _STANDARD.line | {"linewidth": 0.9}
            axes.plot(own["middle"], own["standard_mx"], label="Standard", **style)
    log_axis(grid[0])
    # A band where there are no deaths may span many powers of ten, and is left to run off.
    drawn = pd.concat(rows_of(table, key)["mx"] for key in keys)
    low, high = grid[0].get_ylim()
    grid[0].set_ylim(max(low, drawn.min() / 4), min(high, drawn.max() * 4))
    legend(figure)
    caption = (
        f"Crude and graduated death rates, with the {level} band. Each is drawn at the middle of "
        "its age or age group. Ages without deaths have no circle, but count in the fit."
    )
    return Drawn("rates", figure, caption)


def deviations(keys: list[Key], cells: pd.DataFrame) -> Drawn:
    figure, grid = _panels(keys, "Deviation, z", 2.2)
    for axes, key in zip(grid, keys, strict=True):
        merged = merged_cells(rows_of(cells, key))
        width = merged["last_age"] - merged["first_age"] + 1
        axes.bar(merged["first_age"] + width / 2, merged["z"], width - 0.25, color=_OURS.colour)
        axes.axhline(0, color=INK, linewidth=0.6)
        for limit in (-2, 2):
            axes.axhline(limit, **REFERENCE)
    caption = (
        "Actual less expected deaths, in Poisson standard deviations, for each cell that is "
        "tested. Chance puts about one bar in 20 beyond the dashed lines, and makes no long runs."
    )
    return Drawn("deviations", figure, caption)


def rivals(
    keys: list[Key], table: pd.DataFrame, cells: pd.DataFrame, ranking: pd.DataFrame, level: str
) -> Iterator[Drawn]:
    keys = [key for key in keys if len(rows_of(table, key))]
    names = ranking.loc[ranking["graduation"] != OURS, "graduation"].head(_MOST_RIVALS)
    if not keys:
        return
    figure, grid = _panels(keys, "Rival / graduation", 2.6)
    for axes, key in zip(grid, keys, strict=True):
        theirs = rows_of(table, key).pivot(index="age", columns="graduation", values="mx")
        own = _closed_ages(rows_of(cells, key)).set_index("age").reindex(theirs.index)
        limits = own["mx_lower"] / own["mx"], own["mx_upper"] / own["mx"]
        axes.fill_between(own["middle"], *limits, label=f"{level} band", **_OURS.band)
        for name in names:
            look = _STANDARD if name == SCALED_STANDARD else law_look(name)
            ratio = theirs[name] / own["mx"]
            axes.plot(own["middle"], ratio, label=capital(graduation_title(name)), **look.line)
    _as_ratios(figure, grid)
    caption = (
        "The best rivals’ rates as a share of the graduated ones. A rival that stays within the "
        "graduation’s band is much the same table."
    )
    yield Drawn("rivals", figure, caption)


def against(reference: str, keys: list[Key], table: pd.DataFrame, level: str) -> Drawn:
    """The graduated rates over those of the column `{reference}_mx`."""
    name, called, reading = _REFERENCES[reference]
    figure, grid = _panels(keys, f"Rate / {called.removeprefix('the ')}", 2.6)
    for axes, key in zip(grid, keys, strict=True):
        own = _closed_ages(rows_of(table, key))
        if reference == "standard":  # the closing law does not follow it
            own = own[own["rests_on"] != "law"]
        shares = own[["mx", "mx_lower", "mx_upper"]].div(own[f"{reference}_mx"], axis=0)
        limits = shares["mx_lower"], shares["mx_upper"]
        axes.fill_between(own["middle"], *limits, label=f"{level} band", **_OURS.band)
        if reference == "true":
            crude = own["deaths"] / own["exposure"].where(own["exposure"] > 0) / own["true_mx"]
            axes.plot(own["middle"], crude, label="Crude", **_CRUDE)
        _curve(axes, own, shares["mx"])
    _as_ratios(figure, grid)
    caption = f"The graduated rate as a share of {called}, with its {level} band. {reading}"
    return Drawn(name, figure, caption)


def _curve(axes: Axes, rows: pd.DataFrame, values: "pd.Series[float]") -> None:
    """Solid where it rests on deaths, and dotted beyond."""
    informed = rows["rests_on"].isin(["data", "group"])
    axes.plot(rows["middle"], values.where(informed), label="Graduated", **_OURS.line)
    beyond = (~informed).rolling(3, center=True, min_periods=1).max() > 0
    if beyond.any():
        style: dict[str, Any] = {"color": _OURS.colour, "linestyle": (0, (1, 1.2))}
        axes.plot(rows["middle"], values.where(beyond), label="Extrapolated", **style)


def _panels(keys: list[Key], quantity: str, height: float) -> tuple[Figure, list[Axes]]:
    height = height if len(keys) <= 2 else min(height, 2.3)
    figure, grid = panels(len(keys), height=height, sharex=True, sharey=True)
    for axes, key in zip(grid, keys, strict=True):
        axes.set_title(capital(label(key)))
        whole_axis(axes)
    figure.supxlabel("Age (years)")
    figure.supylabel(quantity)
    return figure, grid


def _closed_ages(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows[rows["width"] < np.inf]
    return rows.assign(middle=rows["age"] + rows["width"] / 2)


def _as_ratios(figure: Figure, grid: list[Axes]) -> None:
    for axes in grid:
        axes.axhline(1, **REFERENCE)
    lines = [np.asarray(line.get_ydata(), float) for axes in grid for line in axes.lines]
    usual = np.nanpercentile(np.concatenate(lines), 90)
    low, high = grid[0].get_ylim()
    grid[0].set_ylim(max(low, 0), min(high, max(_WIDEST_RATIO, 1.5 * usual)))
    percent_axis(grid[0])
    legend(figure)
