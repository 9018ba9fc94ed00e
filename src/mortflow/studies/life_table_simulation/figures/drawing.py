"""The figures of the Monte Carlo study, in the paper's order."""

from collections.abc import Iterator

from mortflow.figures.figure import Drawn
from mortflow.studies.life_table_simulation.figures import across, by_age
from mortflow.studies.life_table_simulation.figures.shown import Example
from mortflow.studies.life_table_simulation.settings import Settings
from mortflow.tables.results import Results
from mortflow.tables.schedules import keys_of


def draw(results: Results[Settings]) -> Iterator[Drawn]:
    example = Example(results)
    yield by_age.rates(example)
    yield by_age.errors(example)
    yield by_age.precision(example)
    yield from across.ridges(example)
    if len(example.radixes) > 2:
        yield across.sizes(example)
    statuses = results.table("statuses")
    if statuses.groupby(keys_of(statuses)).ngroups > 1:
        yield across.schedules(example)
