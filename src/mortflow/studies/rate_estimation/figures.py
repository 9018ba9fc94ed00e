"""The experience, the estimated rates, the effect of the estimator, and actual against expected."""

from collections.abc import Iterator
from textwrap import shorten

import pandas as pd

from mortflow.figures.axes import log_axis, percent_axis, whole_axis
from mortflow.figures.figure import Drawn, legend, panels, single
from mortflow.figures.style import INK, REFERENCE, Look, Options, looks_by_sex, series_look
from mortflow.records.names import method_title
from mortflow.studies.rate_estimation.sensitivity import comparable
from mortflow.studies.rate_estimation.settings import Settings
from mortflow.tables.results import Results
from mortflow.wording import percent

_MOST_GROUPS = 6
_AGE = "Age (years)"

Groups = dict[str, pd.DataFrame]


def draw(results: Results[Settings]) -> Iterator[Drawn]:
    rates = results.table("rates")
    deaths = rates.groupby("group", sort=False)["deaths"].sum()
    shown = deaths.index[deaths.index.isin(deaths.nlargest(_MOST_GROUPS).index)]
    groups = {str(name): rates[rates["group"] == name] for name in shown}
    level = f"{100 * results.settings.level:g}%"
    drawn = [_experience(groups), _rates(groups, level)]
    measured = comparable(rates)
    if (measured["highest_q"] > measured["lowest_q"]).any():
        drawn.append(_choice(measured))
    if results.settings.standard:
        drawn.append(_ratios(results.table("actual_expected"), groups, level))

    remark = " The data are simulated." if results.dataset().about.simulated else ""
    some = f" Of {len(deaths):,} groups, the {len(groups)} with most deaths are shown."
    for each in drawn:
        cut = len(deaths) > len(groups) and each.name != "choice"
        yield Drawn(each.name, each.figure, each.caption + (some if cut else "") + remark)


def _looks(groups: Groups) -> dict[str, Look]:
    if all("sex" in rows for rows in groups.values()):
        looks = looks_by_sex([rows["sex"].iloc[0] for rows in groups.values()])
        return dict(zip(groups, looks, strict=True))
    return {name: series_look(number) for number, name in enumerate(groups)}


def _experience(groups: Groups) -> Drawn:
    figure, (left, right) = panels(2)
    for name, look in _looks(groups).items():
        rows = groups[name]
        style = look.line if len(rows) > 10 else look.marked_line
        left.plot(rows["age"], rows["exposure"], label=shorten(name, 50), **style)
        right.plot(rows["age"], rows["deaths"], **style)
    for axes, quantity in ((left, "Exposure (person-years)"), (right, "Deaths")):
        axes.set(xlabel=_AGE, ylabel=quantity, ylim=(0, None))
        whole_axis(axes)
    if len(groups) > 1:
        legend(figure, 4)
    caption = "Exposure and deaths at each age. A rate is as precise as its deaths are many."
    return Drawn("experience", figure, caption)


def _rates(groups: Groups, level: str) -> Drawn:
    height = 3.0 if len(groups) <= 2 else 2.3
    figure, grid = panels(len(groups), height=height, sharex=True, sharey=True)
    for axes, (name, look) in zip(grid, _looks(groups).items(), strict=True):
        rows = groups[name]
        seen = rows[rows["q"] > 0]
        axes.vlines(seen["age"], seen["lower"], seen["upper"], color=look.colour, linewidth=0.7)
        axes.plot(seen["age"], seen["q"], markersize=2.8, **look.points)
        if len(none := rows[rows["q"] == 0]):
            mark: Options = {"marker": "v", "markerfacecolor": "white", "markeredgewidth": 0.6}
            label = "No deaths: upper limit"
            axes.plot(none["age"], none["upper"], color=INK, linestyle="none", label=label, **mark)
        if "standard_q" in rows:
            axes.plot(rows["age"], rows["standard_q"], color=INK, linewidth=0.8, label="Standard")
        if "true_q" in rows:
            axes.plot(rows["age"], rows["true_q"], label="True law", **REFERENCE)
        axes.set_title(name if len(groups) > 1 else "")
        whole_axis(axes)
    if any(rows["q"].notna().any() for rows in groups.values()):
        log_axis(grid[0])
    figure.supxlabel(_AGE)
    figure.supylabel("Probability of dying, q")
    legend(figure)
    first = next(iter(groups.values())).iloc[0]
    caption = (
        f"q at each age by {method_title(first['estimator'], first['assumption'])}, with {level} "
        "confidence intervals. On this scale a Gompertz law is close to a straight line."
    )
    return Drawn("rates", figure, caption)


def _choice(rows: pd.DataFrame) -> Drawn:
    figure, axes = single(2.9)
    style: Options = {"markersize": 3, "rasterized": len(rows) > 2000}
    error = rows["std_error"] / rows["q"]
    spread = (rows["highest_q"] - rows["lowest_q"]) / rows["q"]
    spread = spread.where(spread > 1e-9)
    axes.plot(rows["age"], error, label="Standard error", **series_look(0).points, **style)
    label = "Highest less lowest estimate"
    axes.plot(rows["age"], spread, label=label, **series_look(1).points, **style)
    axes.set(xlabel=_AGE, ylabel="Share of q")
    log_axis(axes)
    percent_axis(axes)
    whole_axis(axes)
    legend(figure)
    caption = (
        "Sampling error and the range of the estimators, for each group and age compared. The "
        "choice of estimator matters only where a square comes near the circles, or above them; "
        f"it exceeds the standard error in {percent((spread > error).mean())} of cases."
    )
    return Drawn("choice", figure, caption)


def _ratios(table: pd.DataFrame, groups: Groups, level: str) -> Drawn:
    bands, names = table[table["scope"] == "band"], list(groups)
    figure, axes = single(3.1)
    for number, (name, look) in enumerate(_looks(groups).items()):
        rows = bands[bands["group"] == name]
        age = rows["first_age"] // 5 * 5 + 2.5 + 0.55 * (number - (len(names) - 1) / 2)
        axes.vlines(age, rows["lower"], rows["upper"], color=look.colour, linewidth=0.9)
        axes.plot(age, rows["ratio"], label=shorten(name, 50), **look.points)
    axes.axhline(1, **REFERENCE)
    # A band with next to no exposure has a vast interval, which is left to run off the figure.
    shown = bands[bands["group"].isin(names)]
    highest = max([1.0, *shown["ratio"].dropna()])
    top = min(1.5 * highest, 1.05 * max([1.0, *shown["upper"].dropna()]))
    axes.set(xlabel=_AGE, ylabel="Actual / expected deaths", ylim=(-0.02 * top, top))
    percent_axis(axes)
    whole_axis(axes)
    if len(names) > 1:
        legend(figure, 4)
    caption = (
        f"Actual over expected deaths in five-year bands of age, with {level} Poisson intervals. "
        "Below the dashed line, mortality is lighter than the standard."
    )
    return Drawn("actual_expected", figure, caption)
