"""The figure that every drawing starts from, and what a drawing yields."""

from dataclasses import dataclass
from math import ceil
from textwrap import fill
from typing import Any, Literal

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatterMathtext

from mortflow.figures.axes import log_axis
from mortflow.figures.style import SETTINGS

PAGE_WIDTH = 6.3
"""Inches between a paper's margins. Figures are drawn at this width and never scaled."""
_TALLEST = 8.0
_POINTS_PER_INCH = 72
_TITLE_LETTERS_PER_INCH = 15

Sharing = bool | Literal["row", "col"]


@dataclass(frozen=True)
class Drawn:
    name: str
    """The file name without its ending; a paper refers to the figure as `@fig:name`."""
    figure: Figure
    caption: str
    """Plain text that says what is drawn and how to read it."""


def single(height: float = 3.3) -> tuple[Figure, Axes]:
    """A page-wide figure with one panel."""
    figure, (axes,) = panels(1, height=height)
    return figure, axes


def panels(
    count: int,
    columns: int = 2,
    *,
    height: float = 2.5,
    sharex: Sharing = False,
    sharey: Sharing = False,
) -> tuple[Figure, list[Axes]]:
    """A page-wide figure with `count` panels, row by row. `height` is a row's, in inches.

    Rows shrink so that the figure and its caption fit on a page.
    """
    # Matplotlib reads its settings whenever an artist is made, so they cannot be scoped to a call.
    mpl.rcParams.update(SETTINGS)
    columns = min(columns, count)
    rows = ceil(count / columns)
    figure = Figure(figsize=(PAGE_WIDTH, min(rows * height, _TALLEST)), layout="constrained")
    grid = list(figure.subplots(rows, columns, sharex=sharex, sharey=sharey, squeeze=False).flat)
    for index in range(count, len(grid)):
        grid[index].remove()
        grid[index - columns].tick_params(labelbottom=True)
    return figure, grid[:count]


def legend(figure: Figure, columns: int = 5, **options: Any) -> None:
    """One legend above all the panels, with each `label` once, in as many columns as fit."""
    _measure_as_printed(figure)
    entries: dict[str, Artist] = {}
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    for most in range(min(columns, len(entries)), 0, -1):
        even = ceil(len(entries) / ceil(len(entries) / most))
        box = figure.legend(
            list(entries.values()), list(entries), loc="outside upper center", ncols=even, **options
        )
        if most == 1 or box.get_window_extent().width < 0.98 * figure.bbox.width:
            return
        box.remove()


def plain_log_ticks(figure: Figure) -> None:
    """Matplotlib writes the ticks of a log scale as maths, which our style leaves unparsed."""
    for axes in figure.axes:
        if isinstance(axes.xaxis.get_major_formatter(), LogFormatterMathtext):
            log_axis(axes, "x")
        if isinstance(axes.yaxis.get_major_formatter(), LogFormatterMathtext):
            log_axis(axes, "y")


def wrap_titles(figure: Figure) -> None:
    """Break each panel's title that is wider than the panel, as a user's long label can be."""
    for axes in figure.axes:
        place, title = axes.get_subplotspec(), axes.get_title("left")
        if place is None or not title:
            continue
        share = len(place.colspan) / place.get_gridspec().ncols
        letters = int(share * (figure.get_figwidth() - 0.5) * _TITLE_LETTERS_PER_INCH)
        if max(map(len, title.splitlines())) > letters:
            axes.set_title(fill(title, letters, max_lines=3, placeholder="…"), loc="left")


def fix_layout(figure: Figure) -> None:
    """Place the panels once, or each `savefig` would do so and draw the figure twice."""
    if engine := figure.get_layout_engine():
        _measure_as_printed(figure)
        for axes in figure.axes:
            _pin_labels(axes)
        engine.execute(figure)
        figure.set_layout_engine(None)


def _measure_as_printed(figure: Figure) -> None:
    """A vector format sets text with no rounding to pixels, which changes its width."""
    FigureCanvasSVG(figure)
    figure.set_dpi(_POINTS_PER_INCH)


def _pin_labels(axes: Axes) -> None:
    """Matplotlib measures every tick, time and again, to find room for labels that need none."""
    for axis in (axes.xaxis, axes.yaxis):
        if not axis.get_label_text():
            axis.set_label_coords(0.5, 0.5)
    if axes.get_title("left") and not axes.get_title() and _nothing_above(axes):
        pad = axes.title.get_transform().transform((0, 1))[1] - axes.bbox.y1
        axes.set_title("", loc="center", y=1, pad=pad)  # a panel's three titles move together


def _nothing_above(axes: Axes) -> bool:
    """No ticks or label at the top, of its own or of a twin's, and no multiplier such as 1e9."""
    numbers = axes.yaxis.get_major_formatter()
    numbers.set_locs(list(axes.get_yticks()))
    tops = [
        each.xaxis.get_ticks_position() == "top" or each.xaxis.get_label_position() == "top"
        for each in axes.get_shared_y_axes().get_siblings(axes)
    ]
    return not (any(tops) or axes.child_axes or numbers.get_offset())
