"""The hazard of the oldest old, and how the tests change with the threshold."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from mortflow.figures.axes import percent_axis, whole_axis
from mortflow.figures.figure import Drawn, legend, panels, single
from mortflow.figures.hazard_bands import draw_bands
from mortflow.figures.style import INK, REFERENCE, law_look
from mortflow.laws.catalogue.old_age import gompertz
from mortflow.laws.catalogue.oldest_old import generalized_pareto
from mortflow.studies.deceleration.oldest_old.findings import Group, groups, yearly
from mortflow.studies.deceleration.oldest_old.power import ENOUGH_POWER
from mortflow.studies.deceleration.settings import Settings
from mortflow.tables.results import Results
from mortflow.wording import percent

_THRESHOLD = "Threshold age (years)"
_OLDEST_SHOWN = 170
_MARGIN = 0.1


def draw(results: Results[Settings]) -> Iterator[Drawn]:
    example, level = groups(results)[0], percent(results.settings.level)
    yield _hazard(example, level)
    yield _plateau(example, level)
    yield _limit(example, level)


def _hazard(group: Group, level: str) -> Drawn:
    figure, axes = single(3.2)
    first, tail = group.plateau.iloc[0], group.limit.iloc[0]
    start, end = first["threshold"], tail["oldest"]
    z = np.linspace(0, end - start, 200)
    rising = gompertz(z, first["hazard_at_threshold"], first["slope"])
    axes.plot(start + z, rising, label=f"Gompertz from {start:g}", **law_look("gompertz").line)
    bounded, look = (
        generalized_pareto(z, tail["scale"], tail["shape"]),
        law_look("generalized_pareto"),
    )
    axes.plot(start + z, bounded, label=f"Pareto from {start:g}", **look.line)
    for _, row in group.rest.head(1).dropna(subset="hazard").iterrows():
        ages, look = [row["threshold"], end], law_look("constant")
        axes.plot(ages, [row["hazard"]] * 2, label=f"Level from {ages[0]:g}", **look.line)
        axes.fill_between(ages, row["hazard_lower"], row["hazard_upper"], **look.band)
    draw_bands(axes, group.bands)
    axes.set(xlabel="Age (years)", ylabel="Hazard (deaths per person-year)")
    legend(figure)
    caption = (
        f"The hazard of {group.name} in bands of age, with {level} intervals, on a log scale. A "
        "plateau is a flat line, Gompertz a sloping one, and a limit to life a curve that bends "
        "upward. The lines run to the oldest life."
    )
    return Drawn("hazard", figure, caption)


def _with_intervals(axes: Axes, rows: pd.DataFrame, name: str, top: float = np.inf) -> None:
    ages, lower, upper = rows["threshold"], rows[f"{name}_lower"], rows[f"{name}_upper"]
    axes.vlines(ages, lower.clip(upper=top), upper.clip(upper=top), color=INK, linewidth=0.8)
    axes.plot(ages, rows[name].where(rows[name] < top), color=INK, marker="o", linestyle="none")
    axes.set(xlabel=_THRESHOLD, xlim=(ages.min() - 0.7, ages.max() + 0.7))
    whole_axis(axes)


def _around(estimates: "pd.Series[float]") -> tuple[float, float]:
    """Room for the estimates and 0, but not for the vast intervals of the last thresholds."""
    return min([0, *estimates.dropna()]) - _MARGIN, max([0, *estimates.dropna()]) + _MARGIN


def _plateau(group: Group, level: str) -> Drawn:
    figure, (left, right) = panels(2, height=2.7, sharex=True)
    rows, slope = group.plateau, group.settings.slope
    _with_intervals(left, rows, "slope")
    left.axhline(0, **REFERENCE)
    left.set(ylabel="Slope of the log hazard (per year)", ylim=_around(rows["slope"]))
    right.plot(rows["threshold"], rows["power"], color=INK, marker="o")
    right.axhline(ENOUGH_POWER, **REFERENCE)
    right.set(xlabel=_THRESHOLD, ylabel="Power", ylim=(0, 1.04))
    percent_axis(right)
    caption = (
        f"Left: the Gompertz slope above each threshold, with its {level} interval; a plateau has "
        f"slope 0. Right: how often the test would find a rise of {yearly(slope)} a year. Below "
        "the dashed line, a plateau that is not rejected means little."
    )
    return Drawn("plateau", figure, caption)


def _limit(group: Group, level: str) -> Drawn:
    figure, (left, right) = panels(2, height=2.7, sharex=True)
    rows, oldest = group.limit, group.limit["oldest"].max()
    _with_intervals(left, rows, "shape")
    left.axhline(0, **REFERENCE)
    left.set(ylabel="Pareto shape", ylim=_around(rows["shape"]))
    _with_intervals(right, rows, "limit", _OLDEST_SHOWN)
    right.axhline(oldest, **REFERENCE)
    right.set(ylabel="Limit to life (years)", ylim=(oldest - 4, _OLDEST_SHOWN))
    caption = (
        "The Pareto shape above each threshold, and the limit to life that it implies, with "
        f"{level} intervals, which may run beyond the frame. Only a negative shape gives a limit. "
        "On the right, the dashed line is the oldest life."
    )
    return Drawn("limit", figure, caption)
