"""Which figures a comparison gets: those across cohorts need enough cohorts to mean something."""

from collections.abc import Iterator

from mortflow.figures.figure import Drawn
from mortflow.studies.model_selection.figures import across, example, shares
from mortflow.studies.model_selection.settings import Settings
from mortflow.tables.results import Results

MANY_COHORTS = 5


def draw(results: Results[Settings]) -> Iterator[Drawn]:
    laws, fits = results.settings.laws, results.table("fits")
    rates = results.table("example_rates")
    yield example.fits(rates)
    yield example.residuals(rates, fits)
    if len(profiles := results.table("example_profiles")):
        yield example.profiles(profiles, results.settings.level)
    thinned = results.table("downsampling")
    if len(laws) > 1 and thinned["fraction"].nunique() > 1:
        yield example.downsampling(thinned)
    if len(laws) == 1:
        return
    yield across.distances(fits, laws, "aic")
    yield across.distances(fits, laws, "bic")
    if len(fits) < MANY_COHORTS * len(laws):
        return
    support = results.table("support")
    for criterion in ("aic", "bic", "cv"):
        yield from shares.draw(support[support["criterion"] == criterion], criterion)
    if fits["cv_rank"].notna().any():
        yield across.ranks(fits, laws)
    if len(clusters := results.table("clusters")) > 1:
        yield across.dendrogram(clusters)
