"""Which figures a graduation gets."""

from collections.abc import Iterator

from mortflow.figures.figure import Drawn
from mortflow.studies.graduation.figures import by_age, by_time
from mortflow.studies.graduation.settings import Settings
from mortflow.studies.graduation.shown import shown
from mortflow.tables.results import Results


def draw(results: Results[Settings]) -> Iterator[Drawn]:
    fits, rates, cells = map(results.table, ("fits", "rates", "cells"))
    keys, level = shown(fits), f"{100 * results.settings.level:g}%"
    drawn = [by_age.rates(keys, rates, cells, level), by_age.deviations(keys, cells)]
    if len(rivals := results.table("rival_rates")):
        drawn += by_age.rivals(keys, rivals, cells, results.table("ranking"), level)
    drawn += [
        by_age.against(name, keys, rates, level)
        for name in ("standard", "true")
        if f"{name}_mx" in rates
    ]
    if (fits["years"] > 1).any():
        drawn += by_time.surface(fits, cells)
    drawn += by_time.expectancy(fits, level)
    remark = " The data are simulated." if results.dataset().about.simulated else ""
    return (Drawn(each.name, each.figure, each.caption + remark) for each in drawn)
