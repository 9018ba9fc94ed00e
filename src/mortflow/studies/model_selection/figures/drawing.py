"""Which figures a comparison gets: those across schedules need enough to mean something."""

from collections.abc import Iterator

from mortflow.figures.figure import Drawn
from mortflow.studies.model_selection.figures import across, example, lives, shares
from mortflow.studies.model_selection.settings import Settings
from mortflow.studies.model_selection.winners import MANY_SCHEDULES
from mortflow.studies.terms import Terms
from mortflow.tables.results import Results
from mortflow.tables.schedules import rows_of


def draw(results: Results[Settings]) -> Iterator[Drawn]:
    if results.settings.single_lives:
        yield from lives.draw(results)
        return
    laws, fits, winners = results.settings.laws, results.table("fits"), results.table("winners")
    rates, terms = results.table("example_rates"), Terms.of(fits)
    summary = rows_of(winners, dict(rates.iloc[0])).iloc[0]
    yield example.fits(rates, terms)
    yield example.residuals(rates, summary["best_law"], terms)
    if len(profiles := results.table("example_profiles")):
        yield example.profiles(profiles, results.settings.level, summary["dispersion"], terms)
    if len(laws) == 1:
        return
    if (thinned := results.table("downsampling"))["fraction"].nunique() > 1:
        yield example.downsampling(thinned, terms)
    criteria = ["aic", "bic", "qaic"] if terms.has_counts else ["aic", "bic"]
    for criterion in criteria:
        yield across.distances(fits, laws, criterion, terms)
    if len(winners) < MANY_SCHEDULES:
        return
    support = results.table("support")
    for criterion in [*criteria, "cv"] if terms.has_counts else []:
        yield from shares.draw(support[support["criterion"] == criterion], criterion, terms)
    if fits["cv_rank"].notna().any():
        yield across.ranks(fits, laws, terms)
    if len(clusters := results.table("clusters")) > 1:
        yield across.dendrogram(clusters, terms)
