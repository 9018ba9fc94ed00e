"""The share of schedules in which a law does well, against the share in which it does badly."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.ticker import FuncFormatter

from mortflow.arrays import Array
from mortflow.figures.axes import percent_axis
from mortflow.figures.figure import Drawn, legend, panels
from mortflow.figures.style import INK, law_look, sex_look
from mortflow.laws.names import title
from mortflow.studies.model_selection.figures.scales import SEXES
from mortflow.studies.terms import Terms
from mortflow.tables.populations import population_name

_OUTCOMES = {
    "aic": ("ΔAIC ≤ 2", "ΔAIC > 10"),
    "bic": ("ΔBIC ≤ 2", "ΔBIC > 10"),
    "qaic": ("ΔQAIC ≤ 2", "ΔQAIC > 10"),
    "cv": ("a cross-validation rank in the top two", "a rank in the bottom two"),
}
_FEWEST_SCHEDULES = 11
_MOST_POPULATIONS = 16
_MARK = 0.045
"""About the width of a mark, as a share of its axis."""


def draw(support: pd.DataFrame, criterion: str, terms: Terms) -> Iterator[Drawn]:
    """By sex, and by population where several have over ten schedules a sex."""
    if support.empty:
        return
    yield _by_sex(support[support["scope"] == "sex"], criterion, terms)
    rows = support[support["scope"] == "population_and_sex"]
    sizes = rows.groupby(["population", "sex"])["cohorts"].max().groupby("population").min()
    chosen = sizes[sizes >= _FEWEST_SCHEDULES].nlargest(_MOST_POPULATIONS).index
    if len(sizes) > 1 and len(chosen):
        yield _by_population(rows[rows["population"].isin(chosen)], criterion, terms)


def _by_sex(shares: pd.DataFrame, criterion: str, terms: Terms) -> Drawn:
    (good, poor), groups = _OUTCOMES[criterion], list(shares.groupby("sex"))
    figure, grid = panels(len(groups), 3, height=3.1, sharex=True, sharey=True)
    for axes, (sex, rows) in zip(grid, groups, strict=True):
        places = _side_by_side(rows[["share_good", "share_poor"]].to_numpy())
        for law, (x, y) in zip(rows["law"], places, strict=True):
            axes.plot([x], [y], label=title(law), markersize=6, **law_look(law).points)
        heading = SEXES[str(sex)] if len(groups) > 1 else ""
        axes.set(title=heading, xlim=(-0.06, 1.06), ylim=(-0.06, 1.06))
        percent_axis(axes, "x")
        percent_axis(axes, "y")
    figure.supxlabel(f"Share with {good}")
    figure.supylabel(f"Share with {poor}")
    legend(figure)
    caption = (
        f"The share of {terms.nouns} in which each law has {good}, against the share in which it "
        f"has {poor}. The best laws lie at the lower right. Marks that would hide one another "
        "are set side by side."
    )
    return Drawn(f"support_{criterion}", figure, caption)


def _side_by_side(points: Array) -> Array:
    """Each point is moved towards the middle until it is clear of those before it."""
    placed = points.astype(float)
    for index, point in enumerate(placed):
        step = _MARK / 4 if point[0] < 0.5 else -_MARK / 4
        while (np.hypot(*(placed[:index] - point).T) < _MARK).any():
            point[0] += step
    return placed


def _by_population(shares: pd.DataFrame, criterion: str, terms: Terms) -> Drawn:
    good, poor = _OUTCOMES[criterion]
    laws = list(shares.groupby("law")["share_good"].mean().sort_values(kind="stable").index)
    groups = list(shares.groupby(shares["population"].map(population_name)))
    figure, grid = panels(len(groups), 4, height=0.6 + 0.13 * len(laws), sharex=True, sharey=True)
    for axes, (population, rows) in zip(grid, groups, strict=True):
        thickness = 0.8 / rows["sex"].nunique()
        for index, (sex, bars) in enumerate(rows.groupby("sex")):
            places = bars["law"].map(laws.index) + 0.4 - thickness * (index + 0.5)
            colour, name = sex_look(str(sex)).colour, SEXES[str(sex)]
            axes.barh(places, bars["share_good"], thickness, color=colour, label=name)
            axes.barh(places, -bars["share_poor"], thickness, color=colour, alpha=0.45)
        axes.axvline(0, color=INK, linewidth=0.6)
        axes.set(title=population, xlim=(-1.05, 1.05), xticks=[-0.5, 0, 0.5])
        axes.xaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{abs(share):.0%}"))
        axes.grid(False, axis="y")
    grid[0].set_yticks(range(len(laws)), map(title, laws))
    figure.supxlabel(f"Left: {poor}. Right: {good}")
    legend(figure)
    caption = (
        f"The share of {terms.nouns} in which each law has {good} (to the right) and {poor} (to "
        f"the left). Populations with over ten {terms.nouns} of each sex are shown."
    )
    if len(groups) == _MOST_POPULATIONS:
        caption += f" There is room for the {_MOST_POPULATIONS} with the most."
    return Drawn(f"support_{criterion}_by_population", figure, caption)
