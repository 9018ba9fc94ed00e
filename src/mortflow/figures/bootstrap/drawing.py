"""The figures of the bootstrap, in the paper's order."""

from collections.abc import Iterator

from mortflow.config.studies.bootstrap import Settings
from mortflow.figures.bootstrap import across, one_schedule
from mortflow.figures.bootstrap.example import Example
from mortflow.figures.figure import Drawn
from mortflow.tables.results import Results


def draw(results: Results[Settings]) -> Iterator[Drawn]:
    example = Example.of(results)
    if not example.given:
        yield one_schedule.fit(example)
    yield one_schedule.draws(example)
    yield one_schedule.curves(example)
    if (results.table("fits")["status"] != "failed").sum() > 1:
        yield across.precision(example)
        yield across.measures(example)
