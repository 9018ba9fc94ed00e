"""Most figures show the two series that the paper follows."""

from collections.abc import Iterator

from mortflow.figures.figure import Drawn
from mortflow.figures.shown_schedules import of_series
from mortflow.studies.forecast.figures import annuity, fans, fits, record
from mortflow.studies.forecast.settings import Settings
from mortflow.studies.forecast.shown import MOST_SHOWN, shown_series
from mortflow.tables.results import Results
from mortflow.tables.schedules import SERIES


def draw(results: Results[Settings]) -> Iterator[Drawn]:
    settings, table = results.settings, results.table
    summary = table("summary")
    shown = shown_series(summary)
    if len(valued := shown.dropna(subset="ex")):
        values, history = table("life_expectancy"), table("history")
        yield fans.expectancy(valued, history, values, table("fans"))
        if valued["lowest_ex"].notna().any():
            yield fans.models(valued, values, settings.level)
    if summary["ex"].count() > MOST_SHOWN:
        yield fans.every_series(summary.dropna(subset="ex"), settings.level)
    yield fans.rates(shown, table("observed"), table("forecasts"), table("shocks"), settings.level)
    if len(horizons := table("backtest_horizons")):
        tests = table("backtest").query("model == @settings.lead")
        if len(tested := shown.merge(tests[SERIES].drop_duplicates())):
            yield record.origins(tested, tests, settings.level)
        yield record.by_horizon(horizons, settings.level)
    sources = table("annuity_sources")
    if len(sources) and len(priced := shown.merge(sources[SERIES].drop_duplicates())):
        yield annuity.sources(priced, sources, table("annuity_variants"), settings.level)
    first = dict(shown.iloc[0])
    if len(residuals := of_series(table("residuals"), first)):
        yield fits.heat_maps(residuals)
        yield fits.mean_residuals(of_series(table("mean_residuals"), first))
