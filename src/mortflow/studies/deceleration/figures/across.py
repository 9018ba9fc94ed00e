"""Many schedules, over time and populations."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mortflow.figures.axes import percent_axis, whole_axis
from mortflow.figures.figure import Drawn, legend, panels
from mortflow.figures.style import Look, Options, sex_look
from mortflow.studies.deceleration.ageing import late_age
from mortflow.studies.terms import Terms
from mortflow.tables.populations import population_name
from mortflow.tables.schedules import UNNAMED
from mortflow.wording import capital, percent

_MOST_PANELS = 12
_TIMES = {"cohort": "Year of birth", "year": "Calendar year"}


def time_key(table: pd.DataFrame) -> str | None:
    """The key that gives a time axis, if the schedules differ in one."""
    return next((key for key in _TIMES if key in table and table[key].nunique() > 1), None)


def _by_population(
    table: pd.DataFrame, time: str, label: str
) -> tuple[Figure, Iterator[tuple[Axes, Look, str, pd.DataFrame]], str]:
    """A figure; each panel and sex with its rows; and a sentence on the populations left out."""
    sizes = table.groupby("population").size().sort_values(ascending=False, kind="stable")
    names = sizes.index[:_MOST_PANELS]
    figure, grid = panels(len(names), 3, height=1.45 if len(names) > 3 else 2.6, sharey=True)
    figure.supxlabel(_TIMES[time])
    figure.supylabel(label)

    def series() -> Iterator[tuple[Axes, Look, str, pd.DataFrame]]:
        for axes, name in zip(grid, names, strict=True):
            rows = table[table["population"] == name]
            axes.set_title("" if name == UNNAMED else population_name(name))
            axes.set_xlim(rows[time].min() - 1, rows[time].max() + 1)
            whole_axis(axes)
            for sex, alike in rows.groupby("sex"):
                yield axes, sex_look(str(sex)), capital(str(sex)), alike

    shown = f" The {len(names)} populations with the longest series are shown."
    return figure, series(), shown if len(sizes) > len(names) else ""


def evidence(tests: pd.DataFrame, time: str, terms: Terms) -> Drawn:
    figure, series, note = _by_population(tests, time, "Evidence (standard deviations)")
    for axes, look, sex, rows in series:
        root = np.sqrt(rows["likelihood_ratio"] / np.fmax(rows["dispersion"], 1))
        slows = rows["verdict"] == "slows"
        marks: Options = look.points | {"markersize": 3, "markeredgewidth": 0.6}
        axes.plot(rows[time][slows], root[slows], label=sex, **marks)
        axes.plot(rows[time][~slows], root[~slows], markerfacecolor="white", **marks)
    legend(figure)
    caption = (
        f"The evidence of the first test in each {terms.noun}: the square root of its ratio over "
        "the dispersion. A mark is filled where that test shows a slowdown. Evidence grows with "
        f"the number of deaths, so a high mark need not mean a strong slowdown.{note}"
    )
    return Drawn("evidence", figure, caption)


def late_ageing(ageing: pd.DataFrame, time: str, level: float) -> Drawn:
    age = late_age(ageing["age"])
    late = ageing[ageing["age"] == age]
    figure, series, note = _by_population(late, time, f"Ageing rate at {age:g} (per year)")
    for axes, look, sex, rows in series:
        place = rows[time] + {"Female": -0.15, "Male": 0.15}.get(sex, 0)
        axes.vlines(place, rows["lower"], rows["upper"], look.colour, linewidth=0.6, alpha=0.4)
        axes.plot(place, rows["ageing_rate"], label=sex, markersize=2.5, **look.points)
        axes.set_ylim(0, 1.3 * np.nanmax([late["ageing_rate"].quantile(0.98), 0.1]))
        percent_axis(axes)
    legend(figure)
    caption = (
        f"The size of the effect: by how much the hazard still rises in a year at age {age:g}, "
        f"with {percent(level)} intervals. The lower the mark, the nearer a plateau.{note}"
    )
    return Drawn("late_ageing", figure, caption)
