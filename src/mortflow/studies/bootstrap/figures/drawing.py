"""The figures of the bootstrap, in the paper's order."""

from collections.abc import Iterator

from mortflow.figures.figure import Drawn
from mortflow.studies.bootstrap.figures import across, one_schedule
from mortflow.studies.bootstrap.figures.shown import Example
from mortflow.studies.bootstrap.settings import Settings
from mortflow.tables.results import Results


def draw(results: Results[Settings]) -> Iterator[Drawn]:
    example = Example(results)
    if not example.given:
        yield one_schedule.fit(example)
    yield one_schedule.draws(example)
    yield one_schedule.curves(example)
    if (results.table("fits")["status"] != "failed").sum() > 1:
        yield across.precision(example)
        yield across.measures(example)
