"""Life expectancy over the years, a line for each population and sex."""

import pandas as pd
from matplotlib.axes import Axes

from mortflow.figures.axes import whole_axis
from mortflow.figures.figure import Drawn, legend, single
from mortflow.figures.shown_schedules import featured_series, of_series
from mortflow.figures.style import Look, looks_by_sex
from mortflow.tables.schedules import Key, keys_of, label, time_of
from mortflow.wording import percent

MOST_SERIES = 8


def series_looks(keys: list[Key]) -> list[Look]:
    return looks_by_sex([key["sex"] for key in keys])


def time_axis(axes: Axes, table: pd.DataFrame) -> None:
    axes.set_xlabel("Year of birth" if time_of(table) == "cohort" else "Year")
    whole_axis(axes)


def expectancy_label(ages: "pd.Series[float]") -> str:
    at = "the first age" if ages.nunique() > 1 else f"age {ages.iloc[0]:g}"
    return f"Life expectancy at {at.replace('age 0', 'birth')} (years)"


def draw_expectancy(tables: pd.DataFrame, level: float) -> Drawn:
    """From whole life tables, at the youngest age that those drawn all reach down to."""
    time, keys = time_of(tables), featured_series(tables, MOST_SERIES)
    shown = pd.concat([of_series(tables, key) for key in keys])
    first_rows = shown[shown["age"] == shown.groupby(keys_of(shown))["age"].min().max()]
    figure, axes = single(2.6)
    for key, look in zip(keys, series_looks(keys), strict=True):
        rows = of_series(first_rows, key)
        style = look.marked_line if len(rows) <= 30 else look.line
        axes.plot(rows[time], rows["ex"], label=label(key), **style)
        if "ex_lower" in rows:
            axes.fill_between(rows[time], rows["ex_lower"], rows["ex_upper"], **look.band)
    axes.set_ylabel(expectancy_label(first_rows["age"]))
    time_axis(axes, tables)
    legend(figure, 4)
    caption = f"Life expectancy from each {time}’s life table."
    if len(shown) < len(tables):
        caption += f" Only the {MOST_SERIES} longest series are drawn."
    if "ex_lower" in first_rows and first_rows["ex_lower"].notna().any():
        caption += f" Bands are {percent(level)} intervals, and may be thinner than the lines."
    return Drawn("expectancy", figure, caption)
