"""The grid that the figures over time share: a column for each series, a row for each quantity."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mortflow.figures.figure import panels
from mortflow.figures.shown_schedules import featured_series
from mortflow.figures.style import OrderedScale
from mortflow.tables.schedules import Key, label, time_of

AGE, RATE = "Age (years)", "Deaths per person-year"


def by_series(
    table: pd.DataFrame, ylabels: list[str], height: float = 2.0
) -> tuple[Figure, Iterator[tuple[Key, list[Axes]]]]:
    """A figure, and each featured series with its column of axes, top first."""
    keys = featured_series(table, 2)
    figure, grid = panels(len(keys) * len(ylabels), len(keys), height=height, sharey="row")
    columns = [grid[index :: len(keys)] for index in range(len(keys))]
    for axes, text in zip(columns[0], ylabels, strict=True):
        axes.set_ylabel(text)
    for key, column in zip(keys, columns, strict=True):
        column[0].set_title(label(key))
    return figure, zip(keys, columns, strict=True)


def colour_key(
    figure: Figure, scale: OrderedScale, table: pd.DataFrame, beside: list[Axes]
) -> None:
    name = "Year of birth" if time_of(table) == "cohort" else "Year"
    ticks = MaxNLocator(6, integer=True)
    figure.colorbar(scale, ax=beside, label=name, ticks=ticks, format="%d", aspect=40)
