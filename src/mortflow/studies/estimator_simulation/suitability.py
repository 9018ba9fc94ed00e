"""Refuse a design in which the estimators would have nothing to work on."""

from mortflow.errors import MortflowError
from mortflow.records.estimators import estimate, methods
from mortflow.records.experience import Experience
from mortflow.studies.estimator_simulation.design import Design
from mortflow.studies.estimator_simulation.settings import Settings
from mortflow.studies.study import Study

_FEWEST_DEATHS = 10


def check(study: Study[Settings]) -> None:
    settings = study.settings
    design = Design.of(settings, settings.populations[0], settings.sizes()[0])
    expected = Experience([design.expected()])
    deaths = settings.replicates * float(expected.deaths.sum())
    if deaths < _FEWEST_DEATHS:
        raise MortflowError(
            f"all the replicates of a population would hold about {deaths:.2g} deaths together, "
            f"and estimators cannot be compared on fewer than {_FEWEST_DEATHS}.",
            place=study.place,
            remedy="Raise `starters`, `entrants`, `q` or `replicates`.",
        )
    chosen = methods(settings.estimators, settings.assumptions)
    if not any(estimate(expected, *method).q[0] > 0 for method in chosen):
        raise MortflowError(
            "none of the estimators exists in this design, however many lives there are.",
            place=study.place,
            remedy="Give some `starters`, so that the whole year is observed, or add `ml` to the "
            "`estimators`.",
        )
