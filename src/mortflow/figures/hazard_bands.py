"""The hazard of single lives in bands of age, as `fitting.lives.curves` estimates it."""

import pandas as pd
from matplotlib.axes import Axes

from mortflow.figures.axes import log_axis, whole_axis
from mortflow.figures.style import GREY, INK


def draw_bands(axes: Axes, bands: pd.DataFrame) -> None:
    """A point with its interval for each band. The last stands where its deaths are expected."""
    bands = bands[bands["hazard"] > 0]
    middle = bands["age"] + (bands["width"] / 2).clip(upper=(1 / bands["hazard"]).clip(lower=0.5))
    axes.vlines(middle, bands["lower"], bands["upper"], color=GREY, linewidth=0.7)
    axes.plot(middle, bands["hazard"], color=INK, marker="o", markersize=2.2, linestyle="none")
    if len(bands):
        log_axis(axes)
        axes.set_ylim(bands["hazard"].min() / 1.8, bands["hazard"].max() * 2)
    whole_axis(axes)
