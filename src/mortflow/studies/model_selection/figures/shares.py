"""The share of cohorts in which a law does well, against the share in which it does badly."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mortflow.figures.axes import percent_axis
from mortflow.figures.figure import Drawn, legend, panels
from mortflow.figures.style import Options, law_look
from mortflow.laws.names import title
from mortflow.studies.model_selection.figures.scales import SEXES
from mortflow.tables.populations import population_name

_AXES = {
    "aic": ("ΔAIC ≤ 2", "ΔAIC > 10"),
    "bic": ("ΔBIC ≤ 2", "ΔBIC > 10"),
    "cv": ("a cross-validation rank in the top two", "a rank in the bottom two"),
}
_FEWEST_COHORTS = 11
_MOST_POPULATIONS = 15


def draw(support: pd.DataFrame, criterion: str) -> Iterator[Drawn]:
    """By sex, and by population where several have over ten cohorts a sex."""
    if support.empty:
        return
    good, poor = _AXES[criterion]
    reading = (
        f"The share of cohorts in which each law has {good}, against the share in which it has "
        f"{poor}. The best laws lie at the lower right."
    )
    by_sex = list(support[support["scope"] == "sex"].groupby("sex"))
    figure, grid = panels(len(by_sex), 3, height=3.1, sharex=True, sharey=True)
    for axes, (sex, rows) in zip(grid, by_sex, strict=True):
        _plot(axes, rows, SEXES[str(sex)] if len(by_sex) > 1 else "")
    yield Drawn(f"support_{criterion}", _finished(figure, good, poor), reading)

    rows = support[support["scope"] == "population_and_sex"]
    sizes = rows.groupby(["population", "sex"])["cohorts"].max().groupby("population").min()
    chosen = sizes[sizes >= _FEWEST_COHORTS].nlargest(_MOST_POPULATIONS).sort_index().index
    if len(sizes) < 2 or chosen.empty:
        return
    figure, grid = panels(len(chosen), 3, height=2.3, sharex=True, sharey=True)
    for axes, population in zip(grid, chosen, strict=True):
        _plot(axes, rows[rows["population"] == population], population_name(population))
    which = "the largest populations" if len(chosen) == _MOST_POPULATIONS else "each population"
    both = " Lines join females (filled) to males (hollow)." if len(by_sex) > 1 else ""
    caption = f"{reading} A panel for {which} with over ten cohorts a sex.{both}"
    yield Drawn(f"support_{criterion}_by_population", _finished(figure, good, poor), caption)


def _plot(axes: Axes, shares: pd.DataFrame, heading: str) -> None:
    paired = shares["sex"].nunique() > 1
    for law, rows in shares.groupby("law", sort=False):
        look = law_look(str(law))
        axes.plot(rows["share_good"], rows["share_poor"], color=look.colour, linewidth=0.5)
        for sex, good, poor in rows.sort_values("sex")[
            ["sex", "share_good", "share_poor"]
        ].to_numpy():
            hollow = {"markerfacecolor": "white"} if paired and sex == "male" else {}
            size = 5.5 if paired else 7
            style: Options = look.points | hollow | {"markersize": size, "markeredgewidth": 0.8}
            axes.plot([good], [poor], label=title(str(law)), alpha=0.85, **style)
    axes.set(title=heading, xlim=(-0.06, 1.06), ylim=(-0.06, 1.06))
    percent_axis(axes, "x")
    percent_axis(axes, "y")


def _finished(figure: Figure, good: str, poor: str) -> Figure:
    figure.supxlabel(f"Cohorts with {good}")
    figure.supylabel(f"Cohorts with {poor}")
    legend(figure)
    return figure
