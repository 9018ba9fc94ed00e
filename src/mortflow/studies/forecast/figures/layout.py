"""What the forecast's figures share: a column for each series, and a look for each model."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mortflow.config.forecast_rules import MODELS
from mortflow.figures.figure import panels
from mortflow.figures.style import INK, OBSERVED, Look, Options, series_look
from mortflow.tables.schedules import SERIES, label

Series = dict[str, Any]
"""A row of the summary."""

FORECAST = series_look(0).colour
SHOCK: Options = OBSERVED | {"color": series_look(1).colour, "marker": "x", "markersize": 4.5}


def model_look(model: str) -> Look:
    if model == "no_change":
        return Look(INK, "_", (1, 2))
    return series_look(list[str](MODELS).index(model))


def by_series(
    shown: pd.DataFrame, height: float, *, sharey: bool = True
) -> tuple[Figure, Iterator[tuple[Series, Axes]]]:
    figure, grid = panels(len(shown), height=height, sharey=sharey)
    rows: Any = shown.to_dict("records")
    for row, axes in zip(rows, grid, strict=True):
        axes.set_title(name_of(row))
    return figure, zip(rows, grid, strict=True)


def name_of(row: Series) -> str:
    return label({name: row[name] for name in SERIES})
