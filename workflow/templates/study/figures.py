"""The study's figures. Without this file it has none."""

from collections.abc import Iterator

import mortflow

from .settings import Settings


def draw(results: mortflow.Results[Settings]) -> Iterator[mortflow.Drawn]:
    rates = results.table("rates")
    first = rates[rates["schedule"] == rates["schedule"].iloc[0]]
    figure, (axes,) = mortflow.panels(1, height=3.3)  # Matplotlib's, in the papers' style
    axes.plot(first["age"], first["mx"], "o", label="Death rate")
    axes.plot(first["age"], first["line"], label="Fitted line")
    axes.set(xlabel="Age (years)", ylabel="Deaths per person-year", yscale="log")
    axes.legend()
    caption = "The first schedule's death rates. On this log scale, a steady doubling is a line."
    yield mortflow.Drawn("rates", figure, caption)
