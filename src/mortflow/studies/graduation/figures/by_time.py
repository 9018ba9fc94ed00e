"""A graduation of several years or cohorts."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from mortflow.figures.axes import log_axis, whole_axis
from mortflow.figures.expectancy import series_looks
from mortflow.figures.figure import Drawn, legend, panels, single
from mortflow.figures.shown_schedules import evenly, featured_series, of_series
from mortflow.figures.style import OBSERVED, series_look
from mortflow.tables.schedules import SERIES, label, time_of
from mortflow.wording import capital

_TIMES = {"year": "Year", "cohort": "Year of birth"}
_MOST_SERIES, _MOST_AGES, _FEWEST_TIMES = 4, 5, 3
_LARGEST_Z = 4
_CRUDE: dict[str, Any] = OBSERVED | {"markersize": 2.2, "markeredgewidth": 0.5}


def surface(fits: pd.DataFrame, cells: pd.DataFrame) -> Iterator[Drawn]:
    """Of the longest series."""
    (key,), time = featured_series(fits[fits["years"] > 1], 1), time_of(fits)
    own = of_series(cells, key).dropna(subset="z")
    own = own[np.isfinite(own["width"])]
    figure, (left, right) = panels(2, height=3.3)
    _some_ages(left, own, time)
    grid = own.pivot(index="age", columns=time, values="z")
    ends = (own["age"] + own["width"]).max()
    years = np.arange(own[time].min(), own[time].max() + 1)
    mesh = right.pcolormesh(
        np.append(years, years[-1] + 1) - 0.5,
        np.append(grid.index, ends),
        grid.reindex(columns=years),
        cmap="RdBu_r",
        vmin=-_LARGEST_Z,
        vmax=_LARGEST_Z,
        rasterized=True,
    )
    figure.colorbar(mesh, ax=right, label="z", extend="both", aspect=30)
    right.set(ylabel="Age (years)")
    right.grid(visible=False)
    for axes in (left, right):
        axes.set(xlabel=_TIMES[time])
        whole_axis(axes)
    legend(figure)
    upright, slanting = ("year", "cohort") if time == "year" else ("cohort", "calendar year")
    caption = (
        f"The surface of {label(key)}. Left: crude and graduated rates at some ages. Right: the "
        "standardised deviations, red where deaths exceed it. An upright stripe is an unusual "
        f"{upright}, and a diagonal one an unusual {slanting}."
    )
    yield Drawn("surface", figure, caption)


def expectancy(fits: pd.DataFrame, level: str) -> Iterator[Drawn]:
    closed = fits[fits["closed"]]
    closed = closed[closed["quoted_age"] == closed["quoted_age"].min()]
    if closed.empty or closed.groupby(SERIES).size().max() < _FEWEST_TIMES:
        return
    time, age = time_of(fits), closed["quoted_age"].iloc[0]
    figure, axes = single(2.7)
    keys = featured_series(closed, _MOST_SERIES)
    for key, look in zip(keys, series_looks(keys), strict=True):
        own = of_series(closed, key)
        axes.fill_between(own[time], own["ex_lower"], own["ex_upper"], **look.band)
        axes.plot(own[time], own["ex"], label=capital(label(key)), **look.line)
    axes.set(xlabel=_TIMES[time], ylabel=f"Life expectancy at {age:g} (years)")
    whole_axis(axes)
    legend(figure)
    caption = f"Life expectancy by each {time}’s graduated table, with its {level} band."
    yield Drawn("expectancy", figure, caption)


def _some_ages(axes: Axes, cells: pd.DataFrame, time: str) -> None:
    """From among the half of the ages that have most deaths."""
    deaths = cells.groupby("age")["deaths"].sum()
    ages = pd.Series(deaths.index[deaths >= deaths.median()])
    for number, age in enumerate(evenly(ages, _MOST_AGES)):
        rows, look = cells[cells["age"] == age], series_look(number)
        style: dict[str, Any] = _CRUDE | {"color": look.colour}
        axes.plot(rows[time], rows["crude_mx"], **style)
        axes.plot(rows[time], rows["mx"], label=f"Age {age}", **look.line)
    axes.set(ylabel="Death rate, m")
    log_axis(axes)
