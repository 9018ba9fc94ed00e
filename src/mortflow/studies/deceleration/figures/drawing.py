"""Which figures a study of deceleration gets."""

from collections.abc import Iterator

from mortflow.figures.figure import Drawn
from mortflow.studies.deceleration.figures import across, example, simulations
from mortflow.studies.deceleration.oldest_old import figures as oldest_old
from mortflow.studies.deceleration.settings import Settings
from mortflow.studies.terms import Terms
from mortflow.tables.results import Results
from mortflow.tables.schedules import rows_of


def draw(results: Results[Settings]) -> Iterator[Drawn]:
    if results.settings.single_lives:
        yield from oldest_old.draw(results)
        return
    settings, rates = results.settings, results.table("example_rates")
    key = {str(name): value for name, value in rates.iloc[0].items()}
    tests, ageing = results.table("tests"), results.table("ageing_rates")
    terms = Terms.of(tests)
    who, own = terms.name(key), rows_of(tests, key)
    levelling = rows_of(results.table("levelling"), key).set_index("quantity")

    yield example.shape(rates, who, settings.level)
    yield example.ageing(rates, rows_of(ageing, key), levelling, who, settings.level)
    yield example.to_closing_age(rows_of(results.table("qx"), key), who, settings.level)
    if rates["residual"].notna().any():
        yield example.residuals(rates, who)
    if len(power := results.table("example_power")):
        yield simulations.power(power, own, who, settings.repeats)
    if (recovery := results.table("example_recovery"))["law"].nunique() > 1:
        yield simulations.recovery(recovery, who, settings.repeats)
    if len(overstated := results.table("example_overstatement")):
        yield simulations.overstatement(overstated, own, who, settings.repeats)
    if time := across.time_key(tests):
        yield across.evidence(tests, time, terms)
        yield across.late_ageing(ageing, time, settings.level)
