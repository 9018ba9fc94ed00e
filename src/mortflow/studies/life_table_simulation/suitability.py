"""Refuse data in which no schedule has enough ages for the laws."""

from mortflow.studies.blocks import pick_example
from mortflow.studies.life_table_simulation.design import cases
from mortflow.studies.life_table_simulation.settings import Settings
from mortflow.studies.study import Study


def check(study: Study[Settings]) -> None:
    pick_example(cases(study), study.settings.example, study.place)
