"""Which figures a study of subpopulations gets."""

from collections.abc import Iterator

from mortflow.figures.figure import Drawn
from mortflow.figures.shown_schedules import featured, in_order
from mortflow.studies.heterogeneous_gompertz.figures import across, example
from mortflow.studies.heterogeneous_gompertz.figures.illustration import two_subpopulations
from mortflow.studies.heterogeneous_gompertz.figures.shown import leading
from mortflow.studies.heterogeneous_gompertz.settings import Settings
from mortflow.tables.results import Results
from mortflow.tables.schedules import rows_of


def draw(results: Results[Settings]) -> Iterator[Drawn]:
    settings = results.settings
    fits, every_rate = results.table("fits"), results.table("rates")
    rates, groups = (
        leading(every_rate, settings),
        leading(results.table("subpopulations"), settings),
    )
    first, *_ = keys = featured(rates, 4)
    shown = in_order(keys)
    yield two_subpopulations()
    yield example.best_fits(rates, groups, shown, settings.forms[0])
    yield example.ladder(rows_of(rates, first), rows_of(groups, first), first, settings.forms[0])
    yield example.criteria(rows_of(fits, first), first)
    yield example.residuals(leading(every_rate, settings, every_model=True), shown)
    yield example.shares(leading(results.table("shares"), settings), shown)
    if len(chosen := leading(fits, settings).query("chosen")) > len(shown):
        yield across.choices(chosen, settings.groups)
