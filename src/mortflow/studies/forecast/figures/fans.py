"""The forecast itself: life expectancy and death rates, with their intervals."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from mortflow.config.forecast_rules import MODEL_TITLES
from mortflow.figures.axes import log_axis, whole_axis
from mortflow.figures.expectancy import expectancy_label
from mortflow.figures.figure import Drawn, legend, single
from mortflow.figures.shown_schedules import evenly, of_series
from mortflow.figures.style import INK, OBSERVED, Options
from mortflow.studies.forecast.figures.layout import (
    FORECAST,
    SHOCK,
    Series,
    by_series,
    model_look,
    name_of,
)
from mortflow.tables.schedules import age_group
from mortflow.wording import listing, percent

_AGES_DRAWN, _MOST_LISTED = 5, 40
_SHADE = 0.17


def expectancy(
    shown: pd.DataFrame, history: pd.DataFrame, values: pd.DataFrame, fans: pd.DataFrame
) -> Drawn:
    figure, columns = by_series(shown, 2.9)
    for row, axes in columns:
        past = of_series(history, row)
        _observed(axes, past[past["age"] == row["age"]], "ex")
        for _, band in _at_its_age(fans, row, "period").groupby("level"):
            _band(axes, band, "ex")
        for basis, style, name in (("period", "-", "Forecast"), ("cohort", "--", "By cohort")):
            own = _at_its_age(values, row, basis).query("model == @row['model']")
            if basis == "cohort":
                own = own[own["check"] == "ok"]
            marker = "." if len(own) == 1 else ""
            if len(own):
                axes.plot(own["year"], own["ex"], style + marker, color=FORECAST, label=name)
        _years(axes)
    figure.axes[0].set_ylabel(expectancy_label(shown["age"]))
    legend(figure)
    caption = "Period life expectancy, past and forecast."
    if len(levels := sorted(set(fans["level"]))):
        held = listing(map(percent, levels))
        caption += f" From dark to light, the fan holds {held} of the simulated futures."
    if any(line.get_linestyle() == "--" for axes in figure.axes for line in axes.lines):
        caption += (
            " The dashed line is the cohort life expectancy of those who reach the age in each"
            " year, as far as its interval is narrow enough to be of use."
        )
    return Drawn("fan", figure, caption)


def models(shown: pd.DataFrame, values: pd.DataFrame, level: float) -> Drawn:
    figure, columns = by_series(shown, 2.5)
    for row, axes in columns:
        rows = _at_its_age(values, row, "period")
        rows = rows[rows["year"] == row["year"]].dropna(subset="ex")
        order = [model for model in MODEL_TITLES if model in set(values["model"])]
        for _, each in rows.iterrows():
            place, look = order.index(each["model"]), model_look(each["model"])
            axes.plot([each["ex_lower"], each["ex_upper"]], [place] * 2, color=look.colour)
            axes.plot(each["ex"], place, "o", color=look.colour)
        if np.isfinite(row["ex_lower"]):
            axes.axvspan(row["ex_lower"], row["ex_upper"], color=FORECAST, alpha=0.1, linewidth=0)
        axes.set_yticks(range(len(order)), [MODEL_TITLES[model] for model in order])
        axes.set_ylim(len(order) - 0.5, -0.5)
        axes.set_xlabel(f"{expectancy_label(pd.Series([row['age']]))}, {row['year']}")
    caption = (
        f"Each model’s period life expectancy in the last year of the forecast, with its "
        f"{percent(level)} interval where it has one. "
        "The shading is the interval of this paper’s forecast."
    )
    return Drawn("models", figure, caption)


def every_series(summary: pd.DataFrame, level: float) -> Drawn:
    rows = summary.head(_MOST_LISTED).sort_values("ex", kind="stable")
    figure, axes = single(0.9 + 0.16 * len(rows))
    places = np.arange(len(rows))
    axes.hlines(places, rows["ex_lower"], rows["ex_upper"], color=FORECAST)
    axes.plot(rows["latest_ex"], places, label="Latest ordinary year", **OBSERVED)
    axes.plot(rows["ex"], places, "o", color=FORECAST, label="Forecast")
    names = [f"{name_of(dict(row))}, {row['year']}" for _, row in rows.iterrows()]
    axes.set_yticks(places, names)
    axes.set(xlabel=expectancy_label(rows["age"]), ylim=(-0.7, len(rows) - 0.3))
    legend(figure)
    which = "every series" if len(rows) == len(summary) else f"the first {len(rows)} series"
    caption = (
        f"Period life expectancy of {which} at the end of its forecast, with the {percent(level)} "
        "interval, and in its latest year that is no shock."
    )
    return Drawn("every_series", figure, caption)


def rates(
    shown: pd.DataFrame,
    observed: pd.DataFrame,
    forecasts: pd.DataFrame,
    shocks: pd.DataFrame,
    level: float,
) -> Drawn:
    figure, columns = by_series(shown, 3.0)
    for row, axes in columns:
        past, ahead = of_series(observed, row), of_series(forecasts, row)
        past = past.assign(shock=past["year"].isin(of_series(shocks, row)["year"]))
        ahead = ahead[ahead["model"] == row["model"]]
        ages = np.unique(ahead["age"])
        # Round ages, but not those of small children, whose lines would cross the adults'.
        liked = ages[(ages >= 15) & (ages % 5 == 0)]
        ages = liked if len(liked) >= _AGES_DRAWN - 1 else ages
        for age in ages[evenly(pd.Series(range(len(ages))), _AGES_DRAWN)]:
            _observed(axes, past[past["age"] == age], "mx", markersize=2.2)
            own = ahead[ahead["age"] == age]
            _band(axes, own, "mx", 2)
            marker = "." if len(own) == 1 else ""
            axes.plot(own["year"], own["mx"], f"-{marker}", color=FORECAST, label="Forecast")
            end = own.iloc[-1]
            beside: Options = {"xytext": (3, 0), "textcoords": "offset points", "va": "center"}
            axes.annotate(age_group(dict(end)), (end["year"], end["mx"]), color=INK, **beside)
        log_axis(axes)
        _years(axes)
        axes.margins(x=0.07)
    figure.axes[0].set_ylabel("Deaths per person-year")
    legend(figure)
    caption = (
        f"Death rates at the ages written beside the lines, with {percent(level)} intervals. An "
        "interval is for the underlying rate, around which a year’s observed rate will scatter."
    )
    return Drawn("rates", figure, caption)


def _at_its_age(table: pd.DataFrame, row: Series, basis: str) -> pd.DataFrame:
    rows, age = of_series(table, row), float(row["age"])
    return rows[(rows["basis"] == basis) & (rows["age"] == age)]


def _observed(axes: Axes, past: pd.DataFrame, column: str, **options: float) -> None:
    shock = past["shock"].astype(bool)
    style: Options = OBSERVED | options
    axes.plot(past["year"][~shock], past[column][~shock], label="Data", **style)
    if shock.any():
        axes.plot(past["year"][shock], past[column][shock], label="Shock, set aside", **SHOCK)


def _band(axes: Axes, rows: pd.DataFrame, column: str, depth: float = 1) -> None:
    lower, upper = rows[f"{column}_lower"], rows[f"{column}_upper"]
    if len(rows) == 1:
        axes.vlines(rows["year"], lower, upper, color=FORECAST, alpha=_SHADE * depth, linewidth=5)
    axes.fill_between(rows["year"], lower, upper, color=FORECAST, alpha=_SHADE * depth, linewidth=0)


def _years(axes: Axes) -> None:
    axes.set_xlabel("Year")
    whole_axis(axes)
