"""Across schedules: distances from the best law, ranks, and the dendrogram."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from mortflow.figures.axes import whole_axis
from mortflow.figures.figure import Drawn, panels, single
from mortflow.figures.style import GREY, INK, law_look
from mortflow.laws.names import title
from mortflow.studies.model_selection.figures.scales import GUIDES, SCALE, SEXES, distance_axis
from mortflow.studies.terms import Terms

_FEWEST_FOR_A_BOX = 5


def _by_sex(fits: pd.DataFrame, laws: list[str]) -> list[tuple[Axes, pd.DataFrame]]:
    """A panel for each sex, with the laws down the side."""
    groups = list(fits.groupby("sex"))
    _, grid = panels(len(groups), 3, height=0.75 + 0.2 * len(laws), sharex=True, sharey=True)
    grid[0].set_yticks(range(len(laws)), [title(law) for law in laws])
    grid[0].set_ylim(len(laws) - 0.4, -0.6)
    for axes, (sex, _) in zip(grid, groups, strict=True):
        axes.set_title(SEXES[str(sex)] if len(groups) > 1 else "")
    return [(axes, rows) for axes, (_, rows) in zip(grid, groups, strict=True)]


def distances(fits: pd.DataFrame, laws: list[str], criterion: str, terms: Terms) -> Drawn:
    column, name = f"delta_{criterion}", f"Δ{criterion.upper()}"
    order = list(
        fits.groupby("law")[column].median().reindex(laws).sort_values(kind="stable").index
    )
    groups, boxes = _by_sex(fits, order), False
    for axes, rows in groups:
        for place, law in enumerate(order):
            values, look = rows.loc[rows["law"] == law, column].dropna(), law_look(law)
            if len(values) < _FEWEST_FOR_A_BOX:
                axes.plot(values, np.full(len(values), place), markersize=6, **look.points)
                continue
            boxes = True
            axes.boxplot(
                values,
                positions=[place],
                orientation="horizontal",
                widths=0.6,
                manage_ticks=False,
                patch_artist=True,
                showcaps=False,
                boxprops={"facecolor": (look.colour, 0.35), "edgecolor": look.colour},
                medianprops={"color": INK, "linewidth": 1.6},
                whiskerprops={"color": look.colour},
                flierprops={"marker": ".", "markersize": 2, "markeredgecolor": look.colour},
            )
        distance_axis(axes, "x", fits[column].max(), guides=terms.has_counts)
        axes.set_xlabel(name)
    caption = f"{name} of each law; further left is better."
    if boxes:
        caption += (
            f" Boxes hold the middle half of the {terms.nouns}, with a bar at the median; whiskers "
            "reach at most 1.5 box lengths further."
        )
    caption += f" {SCALE} {GUIDES}" if terms.has_counts else f" {SCALE}"
    figure = groups[0][0].get_figure(root=True)
    assert figure is not None
    return Drawn(column, figure, caption)


def ranks(fits: pd.DataFrame, laws: list[str], terms: Terms) -> Drawn:
    ranked = fits.dropna(subset="cv_rank")
    order = list(ranked.groupby("law")["cv_rank"].mean().sort_values(kind="stable").index)
    groups = _by_sex(ranked, order)
    for axes, rows in groups:
        for place, law in enumerate(order):
            own = rows.loc[rows["law"] == law, "cv_rank"]
            shares = own.value_counts(normalize=True).sort_index()
            colour = law_look(law).colour
            axes.bar(shares.index, -0.85 * shares, bottom=place + 0.35, color=colour, width=0.8)
            axes.plot([own.median()], [place + 0.45], "^", color=INK, markersize=3)
        axes.set(xlabel="Rank by cross-validation (1 is best)", xlim=(0.4, len(order) + 0.6))
        axes.set_ylim(len(order) - 0.3, -0.7)
        axes.grid(False)
        whole_axis(axes)
    caption = (
        "How often each law takes each rank by cross-validation. A bar that fills its row would be "
        f"every {terms.noun}; triangles mark the median rank. Tied laws share the better rank."
    )
    if "weibull" in laws:
        caption += " Weibull is left out."
    figure = groups[0][0].get_figure(root=True)
    assert figure is not None
    return Drawn("cv_ranks", figure, caption)


def dendrogram(clusters: pd.DataFrame, terms: Terms) -> Drawn:
    leaves = f"{clusters['left'].iloc[-1]} {clusters['right'].iloc[-1]}".split()
    tips = {law: (0.0, float(place)) for place, law in enumerate(leaves)}
    figure, axes = single(0.7 + 0.2 * len(leaves))
    for left, right, distance in clusters[["left", "right", "distance"]].to_numpy():
        (left_x, left_y), (right_x, right_y) = tips[left], tips[right]
        x, y = [left_x, distance, distance, right_x], [left_y, left_y, right_y, right_y]
        axes.plot(x, y, color=GREY, linewidth=1)
        tips[f"{left} {right}"] = (distance, (left_y + right_y) / 2)
    for place, law in enumerate(leaves):
        axes.plot([0], [place], markersize=5, **law_look(law).points)
    axes.set_yticks(range(len(leaves)), [title(law) for law in leaves])
    axes.set_xlabel(f"Distance between the laws' ΔAIC over all {terms.nouns}")
    axes.grid(False, axis="y")
    caption = (
        f"Laws grouped by how alike their ΔAIC are across {terms.nouns} (Euclidean distance, "
        "average linkage, without Weibull). Laws that join further left succeed and fail together."
    )
    return Drawn("dendrogram", figure, caption)
