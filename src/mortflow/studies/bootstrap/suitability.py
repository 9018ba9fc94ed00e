"""Refuse data in which no schedule has enough ages with deaths for the law."""

from typing import NamedTuple

from mortflow.errors import MortflowError
from mortflow.fitting.estimates import observations
from mortflow.studies.blocks import pick_example, table_at
from mortflow.studies.bootstrap.design import groups_with_deaths, to_fit
from mortflow.studies.bootstrap.settings import Settings
from mortflow.studies.study import Study
from mortflow.tables.schedules import Key
from mortflow.wording import count


class _Schedule(NamedTuple):
    key: Key
    groups: int


def check(study: Study[Settings]) -> None:
    settings, law = study.settings, study.laws[study.settings.law]
    every: list[_Schedule] = []
    for keys, observed in observations(table_at(study, settings.ages)):
        try:
            every += map(_Schedule, keys, groups_with_deaths(*to_fit(study, observed)))
        except MortflowError as error:
            raise MortflowError(error.cause, place=study.place, remedy=error.remedy) from None
    most = max(each.groups for each in every)
    if most <= law.size:
        raise MortflowError(
            f'"{law.name}" needs {law.size + 1} age groups with deaths, but no schedule has more '
            f"than {count(most, 'such group')} within {settings.ages}.",
            place=study.place,
            remedy="Choose a `law` with fewer parameters, widen `ages`, or pool years or areas.",
        )
    pick_example([each for each in every if each.groups > law.size], settings.example, study.place)
