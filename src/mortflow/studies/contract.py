"""What joins the files of a study. A kind of study is one folder:

    settings.py      class Settings          what the config may say, and the tables it makes
    suitability.py   check(study)            refuses data that the study cannot use
    parts.py         compute(study, part)    one of the jobs that run side by side
    tables.py        summarise(study, parts) the tables that the settings declare
    figures.py       draw(results)           or figures/drawing.py, where there are many
    references.bib

Only the settings and the tables are required. Each file is imported only by the job that runs it.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

from mortflow.config.study import Part, StudySettings
from mortflow.figures.figure import Drawn
from mortflow.studies.study import PartTables, Study, Tables
from mortflow.tables.results import Results

S = TypeVar("S", bound=StudySettings)
P = TypeVar("P", bound=Part)

Check = Callable[[Study[S]], None]
Compute = Callable[[Study[S], P], Tables]
Summarise = Callable[[Study[S], PartTables], Tables]
Draw = Callable[[Results[S]], Iterable[Drawn]]


@dataclass(frozen=True, kw_only=True)
class Contract(Generic[S, P]):
    """A built-in study fills this in for the type checker, in its `__init__.py`."""

    settings: type[S]
    summarise: Summarise[S]
    check: Check[S] | None = None
    compute: Compute[S, P] | None = None
    draw: Draw[S] | None = None
