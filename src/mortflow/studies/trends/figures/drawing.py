"""The figures of the trends study. Most show the two longest series."""

from collections.abc import Iterator

from mortflow.figures.expectancy import draw_expectancy
from mortflow.figures.figure import Drawn
from mortflow.studies.trends.figures import forecasts, history, models
from mortflow.studies.trends.settings import Settings
from mortflow.tables.results import Results


def draw(results: Results[Settings]) -> Iterator[Drawn]:
    level = results.settings.level
    tables = results.table("life_tables")
    if tables["ex"].notna().any():
        yield draw_expectancy(tables, level)
    yield history.curves(tables)
    yield history.surface(tables)
    if len(lines := results.table("gompertz_lines")):
        yield models.gompertz_lines(lines, results.table("gompertz_residuals"))
        yield models.gompertz_parameters(lines, level)
    if len(scores := results.table("fixed_scores")):
        yield models.fixed_model(results.table("fixed_residuals"), scores)
    if len(groups := results.table("subpopulations")):
        yield models.subpopulations(groups)
    if len(steps := results.table("brass")):
        yield forecasts.brass(steps, results.settings.moving_average)
    if len(projection := results.table("projection")):
        projected, shocks = results.table("projected_tables"), results.table("shocks")
        yield forecasts.projection(projection, tables, projected, shocks, level)
    if len(backtest := results.table("backtest")):
        yield forecasts.backtest(backtest, level)
