"""The data that the comparison uses, and its refusal of those that it cannot."""

import pandas as pd

from mortflow.errors import MortflowError
from mortflow.fitting.comparable import compared_rows, extents, one_schedule
from mortflow.fitting.data_kinds import RATES, kind_of
from mortflow.studies.model_selection.lives import Lives
from mortflow.studies.model_selection.settings import Settings
from mortflow.studies.model_selection.survivors import with_both_counts
from mortflow.studies.study import Study
from mortflow.tables.schedules import label

_SPARE_RATES = 2
"""With fewer, least squares can leave no error at all, and its criterion has no lower limit."""


def check(study: Study[Settings]) -> None:
    if study.settings.single_lives:
        Lives(study)
        return
    rows, settings = study_rows(study), study.settings
    one_schedule(rows, settings.example, f"{study.place}, example")
    if settings.downsampling.cohort:
        one_schedule(rows, settings.downsampling.cohort, f"{study.place}, downsampling")


def study_rows(study: Study[Settings]) -> pd.DataFrame:
    rows = compared_rows(study.datasets["dataset"], study.settings, study.place)
    if kind_of(rows) is RATES:
        _need_spare_rates(study, extents(rows))
    return with_both_counts(rows, study)


def _need_spare_rates(study: Study[Settings], sizes: pd.DataFrame) -> None:
    shortest = dict(sizes.sort_values("ages", kind="stable").iloc[0])
    largest = max(study.laws.values(), key=lambda law: law.size)
    if shortest["ages"] >= largest.size + _SPARE_RATES:
        return
    remedy = "Choose more ages (`ages`, or --ages)."
    if few := [n for n, law in study.laws.items() if law.size + _SPARE_RATES <= shortest["ages"]]:
        remedy += f" Or keep to the laws that these allow (`laws`, or --laws {','.join(few)})."
    raise MortflowError(
        f"there are rates at {shortest['ages']} of the ages {study.settings.ages} for "
        f'{label(shortest)}, and the law "{largest.name}" needs {largest.size + _SPARE_RATES}.',
        place=study.place,
        remedy=remedy,
    )
