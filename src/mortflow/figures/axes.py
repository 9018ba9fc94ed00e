"""Axes whose ticks are plain numbers."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, Locator, LogLocator, MaxNLocator, NullLocator

from mortflow.wording import number

Direction = Literal["x", "y"]

_ROUND_STEPS = [1, 2, 5, 10]


class _RoundLogLocator(Locator):
    """Powers of ten, with round numbers between them where there is room."""

    def __call__(self) -> Sequence[float]:
        assert self.axis is not None
        return self.tick_values(*sorted(self.axis.get_view_interval()))

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        assert isinstance(self.axis, Axis)
        # Matplotlib's own count allows for labels of three digits; ours run longer.
        room = min(max(self.axis.get_tick_space() * 3 // 4, 3), 8)
        decades = np.log10(vmax / vmin)
        if decades < 0.9:
            even = MaxNLocator(min(room, 5), steps=_ROUND_STEPS).tick_values(vmin, vmax)
            return [tick for tick in even if tick > 0]
        fitting = (steps for steps in ((1, 2, 5), (1, 3)) if decades <= min(room / len(steps), 2.6))
        return LogLocator(subs=next(fitting, (1,)), numticks=room + 1).tick_values(vmin, vmax)

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        usual = LogLocator()
        usual.set_axis(self.axis)
        return usual.nonsingular(v0, v1)


def log_axis(axes: Axes, direction: Direction = "y") -> None:
    """A logarithmic axis marked 0.01, 0.1, 1. Zeros are left out, not drawn at the edge."""
    (axes.set_xscale if direction == "x" else axes.set_yscale)("log", nonpositive="mask")
    axis = axes.xaxis if direction == "x" else axes.yaxis
    axis.set_major_locator(_RoundLogLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: _tick(value)))
    axis.set_minor_locator(NullLocator())


def whole_axis(axes: Axes, direction: Direction = "x") -> None:
    """Ticks at whole numbers only, for ages, years and counts."""
    axis = axes.xaxis if direction == "x" else axes.yaxis
    axis.set_major_locator(MaxNLocator("auto", steps=_ROUND_STEPS, integer=True, min_n_ticks=1))


def percent_axis(axes: Axes, direction: Direction = "y") -> None:
    """Show shares of one as percentages."""
    axis = axes.xaxis if direction == "x" else axes.yaxis
    axis.set_major_formatter(FuncFormatter(lambda share, _: f"{_tick(round(100 * share, 9))}%"))


def _tick(value: float) -> str:
    if value == 0 or 1e-5 <= abs(value) * (1 + 1e-9) < 1e8:
        return number(value, ",.9f").rstrip("0").rstrip(".")
    return number(value, ".0e").removeprefix("1\xa0×\xa0")
