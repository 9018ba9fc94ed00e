"""Names beside points, placed so that they cover neither each other nor a point."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox
from numpy.typing import ArrayLike

from mortflow.figures.style import GREY, INK

_SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))
_GAPS = (4, 10, 18, 28, 40)
_POINT_RADIUS = 2.5


def label_points(axes: Axes, x: ArrayLike, y: ArrayLike, labels: Iterable[str]) -> int:
    """Name each point, and return how many names found no room and were left out.

    Earlier points get the better places. Call this last, when limits, titles and legend are set.
    """
    figure = axes.get_figure(root=True)
    assert figure is not None
    figure.draw_without_rendering()
    per_point = figure.dpi / 72
    points = np.column_stack([np.asarray(x, float), np.asarray(y, float)])
    pixels = axes.transData.transform(points)
    radius = _POINT_RADIUS * per_point
    taken = [Bbox([at - radius, at + radius]) for at in pixels if np.isfinite(at).all()]
    if key := axes.get_legend():
        taken.append(key.get_window_extent())
    left_out = 0
    for point, at, label in zip(points, pixels, labels, strict=True):
        text = axes.text(point[0], point[1], label, fontsize=7)
        size = np.array(text.get_window_extent().size) if axes.bbox.contains(*at) else None
        text.remove()
        place = None if size is None else _free_place(at, size, per_point, axes.bbox, taken)
        if place is None:
            left_out += 1
            continue
        box, gap = place
        taken.append(box.padded(per_point))
        leader = {"arrowstyle": "-", "color": GREY, "linewidth": 0.4, "shrinkA": 0, "shrinkB": 2}
        axes.annotate(
            label,
            point,
            xytext=(box.get_points().mean(axis=0) - at) / per_point,
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=7,
            color=INK,
            arrowprops=leader if gap > _GAPS[0] else None,
            bbox={"pad": 0, "facecolor": "none", "edgecolor": "none"},
            in_layout=False,
        )
    return left_out


def _free_place(
    at: np.ndarray, size: np.ndarray, per_point: float, frame: Bbox, taken: list[Bbox]
) -> tuple[Bbox, int] | None:
    for gap in _GAPS:
        for side in np.array(_SIDES):
            centre = at + side * (size / 2 + gap * per_point / np.hypot(*side))
            box = Bbox([centre - size / 2, centre + size / 2])
            inside = frame.contains(*box.min) and frame.contains(*box.max)
            if inside and not box.count_overlaps(taken):
                return box, gap
    return None
