"""What happened: a curve for each year, and the surface of rates."""

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm

from mortflow.figures.axes import log_axis, percent_axis
from mortflow.figures.expectancy import time_axis
from mortflow.figures.figure import Drawn
from mortflow.figures.shown_schedules import of_series
from mortflow.figures.style import OrderedScale
from mortflow.studies.trends.figures.shown import AGE, RATE, by_series, colour_key
from mortflow.tables.schedules import time_of


def curves(tables: pd.DataFrame) -> Drawn:
    time = time_of(tables)
    figure, columns = by_series(tables, [RATE, "Survivors", "Life expectancy (years)"], 1.9)
    scale = OrderedScale(tables[time])
    for key, (rates, alive, left) in columns:
        own = of_series(tables, key)
        shared = own["age"] >= own.groupby(time)["age"].min().max()
        drawn = own.assign(
            middle=(own["age"] + own["width"] / 2).where(np.isfinite(own["width"])),
            mx=own["mx"].where(own["mx"] > 0),
            share=own["lx"][shared] / own[shared].groupby(time)["lx"].transform("first"),
        )
        years = [rows for _, rows in drawn.groupby(time)]
        colours = [scale.colour(rows[time].iloc[0]) for rows in years]
        for axes, x, y in ((rates, "middle", "mx"), (alive, "age", "share"), (left, "age", "ex")):
            lines = [np.column_stack([rows[x], rows[y]]) for rows in years]
            many = len(lines) > 20
            axes.add_collection(
                LineCollection(lines, colors=colours, linewidth=0.5 if many else 1, rasterized=many)
            )
        log_axis(rates)
        percent_axis(alive)
        left.set_xlabel(AGE)
        for axes in (rates, alive, left):
            axes.autoscale_view()
    colour_key(figure, scale, tables, list(figure.axes))
    caption = (
        f"Death rates, survivors and life expectancy by age, with a curve for each {time}; later "
        "ones are darker. Survivors are counted from the youngest age that all of a series’ "
        "tables have."
    )
    return Drawn("curves", figure, caption)


def surface(tables: pd.DataFrame) -> Drawn:
    time = time_of(tables)
    figure, columns = by_series(tables, [AGE], 2.8)
    closed = tables[np.isfinite(tables["width"]) & (tables["mx"] > 0)]
    norm = LogNorm(closed["mx"].min(), min(closed["mx"].max(), 2))
    for key, (axes,) in columns:
        rows = of_series(closed, key)
        ages = np.unique(np.concatenate([rows["age"], rows["age"] + rows["width"]]))
        years = np.sort(rows[time].unique())
        cells = np.full((len(ages) - 1, len(years)), np.nan)
        for place, (_, own) in enumerate(rows.groupby(time)):
            start = own["age"].to_numpy()
            row = np.searchsorted(start, ages[:-1], side="right") - 1
            inside = (row >= 0) & (ages[:-1] < (start + own["width"].to_numpy())[row])
            cells[inside, place] = own["mx"].to_numpy()[row[inside]]
        edges = np.concatenate([years[:1] - 0.5, (years[1:] + years[:-1]) / 2, years[-1:] + 0.5])
        mesh = axes.pcolormesh(edges, ages, cells, norm=norm, cmap="magma_r", rasterized=True)
        axes.grid(visible=False)
        time_axis(axes, tables)
    log_axis(figure.colorbar(mesh, ax=list(figure.axes), label=RATE).ax)
    caption = (
        f"Death rates by age and {time}; darker is higher, and white has no deaths or no data. "
        "Each table fills the space halfway to its neighbours."
    )
    return Drawn("surface", figure, caption)
