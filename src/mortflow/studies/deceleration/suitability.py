"""The data that the tests use, and their refusal of those that they cannot."""

import pandas as pd

from mortflow.errors import MortflowError
from mortflow.fitting.comparable import compared_rows, one_schedule
from mortflow.fitting.data_kinds import RATES, kind_of
from mortflow.studies.deceleration.age_ranges import FEWEST_AGES
from mortflow.studies.deceleration.oldest_old.thresholds import Groups
from mortflow.studies.deceleration.settings import Settings
from mortflow.studies.study import Study
from mortflow.tables.dataset import table_by_age


def check(study: Study[Settings]) -> None:
    if study.settings.single_lives:
        Groups(study)
        return
    one_schedule(study_counts(study), study.settings.example, f"{study.place}, example")


def study_counts(study: Study[Settings]) -> pd.DataFrame:
    dataset = study.datasets["dataset"]
    if kind_of(table_by_age(dataset, study.place)) is RATES:
        raise MortflowError(
            "a slowdown can be tested only on counts of deaths, but these data hold rates alone.",
            place=study.place,
            remedy='Give "deaths" with "exposure" or "alive". '
            "A `model_selection` study ranks laws on rates, as a description.",
        )
    return compared_rows(dataset, study.settings, study.place, FEWEST_AGES)
