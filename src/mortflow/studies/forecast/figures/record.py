"""The back-test: past forecasts against what followed."""

from textwrap import fill

import pandas as pd

from mortflow.config.forecast_rules import MODEL_TITLES
from mortflow.figures.axes import percent_axis, whole_axis
from mortflow.figures.figure import Drawn, legend, panels
from mortflow.figures.shown_schedules import evenly, of_series
from mortflow.figures.style import OBSERVED, REFERENCE, Options
from mortflow.studies.forecast.figures.layout import FORECAST, SHOCK, model_look, name_of
from mortflow.wording import percent, span

_MOST_ORIGINS = 4


def origins(shown: pd.DataFrame, tests: pd.DataFrame, level: float) -> Drawn:
    """A row for each series and a column for each origin, since the forecasts overlap."""
    each = [of_series(tests, dict(row)) for _, row in shown.iterrows()]
    columns = min(max(rows["origin"].nunique() for rows in each), _MOST_ORIGINS)
    figure, grid = panels(len(each) * columns, columns, height=1.75, sharey="row")
    for place, rows in enumerate(each):
        line, first = grid[place * columns : (place + 1) * columns], rows.iloc[0]
        chosen = evenly(rows["origin"], columns)
        for axes, origin in zip(line, chosen, strict=False):
            own = rows[rows["origin"] == origin]
            year, shock = own["year"], own["shock"].astype(bool)
            band: Options = {"color": FORECAST, "alpha": 0.2}
            axes.fill_between(year, own["ex_lower"], own["ex_upper"], linewidth=0, **band)
            if len(own) == 1:
                axes.vlines(year, own["ex_lower"], own["ex_upper"], linewidth=5, **band)
            axes.plot(year, own["ex"], "_-", color=FORECAST, markersize=2, label="Forecast")
            axes.plot(year[~shock], own["observed_ex"][~shock], label="Outcome", **OBSERVED)
            if shock.any():
                axes.plot(year[shock], own["observed_ex"][shock], label="Shock, unscored", **SHOCK)
            axes.set_title(f"From {origin}")
            axes.set_xticks(sorted({year.min(), year.max()}))
            axes.margins(x=0.15)
        for axes in line[len(chosen) :]:
            axes.set_visible(False)
        line[0].set_ylabel(fill(name_of(dict(first)), 22, max_lines=3, placeholder="…"))
    drawn = pd.concat(each)
    figure.supxlabel("Year")
    figure.supylabel(f"Years lived from age {span(drawn['from_age'])} to {span(drawn['to_age'])}")
    legend(figure)
    caption = (
        f"Forecasts made from the data up to the year above each panel, with {percent(level)} "
        "intervals, and what followed. A circle above a band means that lives were longer than "
        "the interval allowed, and one below that they were shorter."
    )
    return Drawn("backtest", figure, caption)


def by_horizon(horizons: pd.DataFrame, level: float) -> Drawn:
    figure, (error, coverage) = panels(2, height=2.7)
    for model in sorted(set(horizons["model"]), key=list(MODEL_TITLES).index):
        rows = horizons[horizons["model"] == model]
        style: Options = model_look(model).marked_line | {"markersize": 3, "linewidth": 1}
        if model == "combination":
            style |= {"linewidth": 2, "zorder": 3}
        error.plot(rows["horizon"], rows["log_mx_rmse"], label=MODEL_TITLES[model], **style)
        coverage.plot(rows["horizon"], rows["coverage"], **style)
    coverage.axhline(level, **REFERENCE)
    error.set_ylabel("Error in ln m")
    error.set_ylim(bottom=0)
    coverage.set(ylabel="Outcomes inside the interval", ylim=(-0.03, 1.03))
    percent_axis(coverage)
    for axes in (error, coverage):
        axes.set_xlabel("Years ahead")
        whole_axis(axes)
    legend(figure)
    caption = (
        "The back-test by the number of years ahead, over all series and origins. Left, the root "
        "mean square error of the log death rates. Right, how often the interval held the years "
        f"lived; the dashed line is the {percent(level)} that it promises."
    )
    return Drawn("horizons", figure, caption)
