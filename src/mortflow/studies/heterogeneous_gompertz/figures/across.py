"""The number of subpopulations across schedules."""

import pandas as pd

from mortflow.figures.axes import whole_axis
from mortflow.figures.figure import Drawn, single
from mortflow.studies.heterogeneous_gompertz.figures.shown import LOOKS


def choices(chosen: pd.DataFrame, most: int) -> Drawn:
    figure, axes = single(2.0)
    counts = chosen["groups"].value_counts().reindex(range(1, most + 1), fill_value=0)
    axes.bar(counts.index, counts, color=LOOKS[chosen["model"].iloc[0]].colour, width=0.6)
    axes.set(xlabel="Subpopulations with the lowest BIC", ylabel="Schedules")
    whole_axis(axes)
    whole_axis(axes, "y")
    caption = "How often each number has the lowest BIC. Schedules in the last bar may want more."
    return Drawn("choices", figure, caption)
