"""The figures of the Monte Carlo study, in the paper's order."""

from collections.abc import Iterator

from mortflow.figures.figure import Drawn
from mortflow.studies.life_table_simulation.figures import across, example
from mortflow.studies.life_table_simulation.figures.shown import Example
from mortflow.studies.life_table_simulation.settings import Settings
from mortflow.tables.results import Results
from mortflow.tables.schedules import keys_of


def draw(results: Results[Settings]) -> Iterator[Drawn]:
    shown = Example(results)
    yield example.rates(shown)
    yield example.errors(shown)
    yield example.precision(shown)
    yield from across.ridges(shown)
    if len(shown.radixes) > 2:
        yield across.sizes(shown)
    statuses = results.table("statuses")
    if statuses.groupby(keys_of(statuses)).ngroups > 1:
        yield across.schedules(shown)
