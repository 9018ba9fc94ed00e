"""The laws within the year, and each estimator's bias, precision and coverage."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from mortflow.config.estimators import NO_ASSUMPTION
from mortflow.figures.axes import percent_axis
from mortflow.figures.figure import Drawn, legend, panels, single
from mortflow.figures.style import INK, PALE, REFERENCE, Options, series_look
from mortflow.normal import normal_quantile
from mortflow.records.names import ROUGH, assumption_title, estimator_title
from mortflow.records.within_year import year_law
from mortflow.studies.estimator_simulation.settings import Settings
from mortflow.tables.results import Results
from mortflow.wording import capital, listing

_MOST_POPULATIONS = 6
_ROW = 0.125
"""Inches for each estimator."""


def draw(results: Results[Settings]) -> Iterator[Drawn]:
    settings = results.settings
    yield _forces(settings)
    yield _bias(results.table("limits"), settings)
    if len(right_law := results.table("right_law")):
        yield _small_samples(right_law, settings)


def _forces(settings: Settings) -> Drawn:
    figure, axes = single(2.3)
    u = np.linspace(0, 1, 101)
    for name in settings.populations:
        force = year_law(name).force(-np.log1p(-settings.q), u)
        look = series_look(_laws(settings).index(name))
        axes.plot(12 * u, force, label=capital(assumption_title(name)), **look.line)
    axes.set(xlabel="Months since the birthday", ylabel="Force (per year)")
    axes.set(xlim=(0, 12), xticks=range(0, 13, 3))
    legend(figure, 3)
    caption = (
        f"The true force of mortality in each simulated population. All give q = {settings.q:g}; "
        "they differ only in when within the year the deaths fall."
    )
    return Drawn("forces", figure, caption)


def _bias(limits: pd.DataFrame, settings: Settings) -> Drawn:
    rows, left_out = _without_rough(limits)
    names = list(dict.fromkeys(rows["estimator"]))
    populations = settings.populations[:_MOST_POPULATIONS]
    height = max(1.2 + _ROW * len(names), 2.2)
    figure, grid = panels(
        len(populations), _MOST_POPULATIONS, height=height, sharex=True, sharey=True
    )
    for axes, population in zip(grid, populations, strict=True):
        here = rows[rows["population"] == population]
        error = 1000 * here["std_error"].median()
        axes.axvspan(-error, error, color=PALE, alpha=0.45, linewidth=0, zorder=0)
        axes.axvline(0, **REFERENCE)
        for assumption, each in here.groupby("assumption", sort=False):
            style: Options = {"color": INK, "marker": "x", "linestyle": "none"}
            if assumption != NO_ASSUMPTION:
                style = series_look(_laws(settings).index(str(assumption))).points
            label = capital(assumption_title(str(assumption)))
            position = each["estimator"].map(names.index)
            axes.plot(1000 * each["bias"], position, label=label, markersize=2.8, **style)
        axes.set_title(capital(assumption_title(population)).replace(" ", "\n", 1), size="small")
        axes.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
    _name_rows(grid[0], names)
    figure.supxlabel("Large-sample bias in q (per thousand)")
    legend(figure, 3)
    caption = (
        "The bias that remains however many lives there are, by true law (panels) and assumed law "
        "(markers). The closer a row's markers lie together, the less the assumption matters. The "
        f"band is one typical standard error either way with {settings.sizes()[0]:,} lives."
    )
    if len(settings.populations) > len(populations):
        caption += f" The first {len(populations)} populations are shown."
    return Drawn("bias", figure, caption + left_out)


def _small_samples(right_law: pd.DataFrame, settings: Settings) -> Drawn:
    rows, left_out = _without_rough(right_law)
    names = list(dict.fromkeys(rows["estimator"]))
    height = max(0.9 + _ROW * len(names), 1.9)
    figure, grid = panels(3, 3, height=height, sharey=True)
    bias, error, coverage = grid
    for number, (lives, each) in enumerate(rows.groupby("lives", sort=False)):
        style: Options = series_look(number).points | {"markersize": 3.5}
        position = each["estimator"].map(names.index)
        bias.plot(1000 * each["bias"], position, label=f"{lives:,} lives", **style)
        error.plot(each["relative_rmse"], position, **style)
        coverage.plot(each["coverage"], position, **style)
    level, runs = settings.level, settings.replicates * rows["populations"].max()
    chance = normal_quantile(0.95) * np.sqrt(level * (1 - level) / runs)
    coverage.axvspan(level - chance, level + chance, color=PALE, alpha=0.6, linewidth=0, zorder=0)
    titles = ("Bias (per thousand)", "RMSE / median RMSE", "Coverage of the interval")
    for axes, title, target in zip(grid, titles, (0, 1, level), strict=True):
        axes.axvline(target, **REFERENCE)
        axes.set_xlabel(title)
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    percent_axis(coverage, "x")
    _name_rows(bias, names)
    legend(figure)
    caption = (
        "Each estimator with the right law, by number of lives, averaged over the populations. "
        "RMSE is the root mean square error, relative to the median of the estimators. Chance "
        "alone keeps 19 in 20 coverages within the band. All estimators see the same replicates, "
        "so a shift that a whole column of markers shares may be chance."
    )
    return Drawn("small_samples", figure, caption + left_out)


def _laws(settings: Settings) -> list[str]:
    """In the order that gives a law one look in every figure."""
    return list(dict.fromkeys(settings.populations + settings.assumptions))


def _without_rough(table: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    rough = table["estimator"].isin(ROUGH)
    if rough.all() or not rough.any():
        return table, ""
    names = listing(map(estimator_title, dict.fromkeys(table.loc[rough, "estimator"])))
    return table[~rough], f" Left out, to keep the scale readable: {names}."


def _name_rows(axes: Axes, names: list[str]) -> None:
    axes.set_yticks(range(len(names)), [capital(estimator_title(name)) for name in names])
    axes.set_ylim(len(names) - 0.4, -0.6)
