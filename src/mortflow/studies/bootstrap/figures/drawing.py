"""The figures of the bootstrap, in the paper's order."""

from collections.abc import Iterator

from mortflow.figures.figure import Drawn
from mortflow.studies.bootstrap.figures import across, example
from mortflow.studies.bootstrap.figures.shown import Example
from mortflow.studies.bootstrap.settings import Settings
from mortflow.tables.results import Results


def draw(results: Results[Settings]) -> Iterator[Drawn]:
    shown = Example(results)
    if not shown.given:
        yield example.fit(shown)
    yield example.draws(shown)
    yield example.curves(shown)
    if (results.table("fits")["status"] != "failed").sum() > 1:
        yield across.precision(shown)
        yield across.measures(shown)
