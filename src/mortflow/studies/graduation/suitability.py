"""Refuse data of which no schedule can be graduated, and standards that do not suit them."""

from mortflow.graduating.experience import counts_of
from mortflow.graduating.standards import Standard
from mortflow.graduating.tables import LeftOut, planned
from mortflow.studies.graduation.settings import Settings
from mortflow.studies.study import Study


def check(study: Study[Settings]) -> None:
    counts = counts_of(study.datasets["dataset"], study.settings, study.place)
    plans = list(planned(counts, study.settings, standard_of(study)))
    left_out = [plan for plan in plans if isinstance(plan, LeftOut)]
    if len(left_out) == len(plans):
        raise left_out[0].error(study.place)


def standard_of(study: Study[Settings]) -> Standard | None:
    if not study.settings.standard:
        return None
    return Standard(study.datasets["standard"], study.laws[study.settings.closure], study.place)
