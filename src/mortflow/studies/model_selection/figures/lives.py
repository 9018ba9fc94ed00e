"""Figures of the comparison on single lives."""

from collections.abc import Iterator

import pandas as pd

from mortflow.figures.axes import log_axis
from mortflow.figures.figure import Drawn, panels, single
from mortflow.figures.hazard_bands import draw_bands
from mortflow.figures.style import INK, REFERENCE, law_look
from mortflow.laws.names import title
from mortflow.studies.model_selection.lives_findings import Example
from mortflow.studies.model_selection.settings import Settings
from mortflow.tables.results import Results
from mortflow.tables.schedules import rows_of
from mortflow.wording import percent

_MOST_RATIOS = 25


def draw(results: Results[Settings]) -> Iterator[Drawn]:
    example, level = Example(results), percent(results.settings.level)
    by_law = list(rows_of(results.table("curves"), example.key).groupby("law", sort=False))
    height = 1.9 if len(by_law) > 3 else 2.8
    figure, grid = panels(len(by_law), 3, height=height, sharex=True, sharey=True)
    for axes, (law, rows) in zip(grid, by_law, strict=True):
        axes.plot(rows["age"], rows["hazard"], zorder=3, **law_look(str(law)).line)
        draw_bands(axes, example.bands)
        axes.set_title(title(str(law)))
    figure.supxlabel("Age (years)")
    figure.supylabel("Hazard (deaths per person-year)")
    caption = (
        f"Each fitted law (lines) for {example.name}, on a log scale. Points are the hazard in "
        f"bands of age, with {level} intervals, from the same likelihood but no law."
    )
    if results.settings.covariates:
        caption += " All are for the baseline, where every covariate is 0 or at its first level."
    yield Drawn("fits", figure, caption)
    if len(ratios := example.ratios.dropna().head(_MOST_RATIOS)):
        yield _ratios(ratios, example.summary["best_law"], level)


def _ratios(ratios: pd.DataFrame, law: str, level: str) -> Drawn:
    figure, axes = single(1.0 + 0.22 * len(ratios))
    places = range(len(ratios))
    axes.hlines(places, ratios["lower"], ratios["upper"], color=INK, linewidth=0.9)
    axes.plot(ratios["estimate"], places, color=INK, marker="o", linestyle="none")
    axes.axvline(1, **REFERENCE)
    axes.set_yticks(places, [name[:40] for name in ratios.index])
    axes.set(xlabel="Hazard ratio", ylim=(len(ratios) - 0.4, -0.6))
    log_axis(axes, "x")
    caption = (
        f"Hazard ratios under {title(law)}, with {level} intervals: for one unit of a number, or "
        "against the first level of a category. Right of the dashed line, mortality is higher."
    )
    return Drawn("ratios", figure, caption)
