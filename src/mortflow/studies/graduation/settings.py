"""Settings of the graduation study."""

from collections.abc import Mapping
from typing import ClassVar, Literal

from mortflow.config.fields import Name
from mortflow.config.graduation_rules import GraduationRules
from mortflow.config.study import Origin, Parts, StudySettings, shards

_SCHEDULES_PER_PART = 100


class Settings(GraduationRules, StudySettings):
    """A smooth table from deaths and exposure, with its tests, its rivals and its life table."""

    kind: Literal["graduation"]
    dataset: Name
    """A data set of counts or of records."""
    standard: Name | None = None
    """A data set of rates or counts whose shape is borrowed: a table for each sex, or for all."""

    rates_are: ClassVar[Origin] = "graduated"
    cautions_in: ClassVar[str | None] = "checks"

    def datasets(self) -> dict[str, str]:
        return super().datasets() | ({"standard": self.standard} if self.standard else {})

    def law_names(self) -> dict[str, list[str]]:
        return {"closure": [self.closure], "laws": self.laws}

    def unused(self) -> set[str]:
        unranked = set() if self.laws or self.standard else {"rival_ages", "folds"}
        return unranked | ({"smoothing_time"} if self.each_year else set())

    def draws(self) -> bool:
        return False

    def parts(self, schedules: int) -> Parts:
        return shards(schedules, _SCHEDULES_PER_PART) if schedules > _SCHEDULES_PER_PART else {}

    def tables(self) -> Mapping[str, str]:
        return {
            "life_tables.csv": "one age of a graduated and closed life table",
            "rates.csv": "the graduated rate of one single age, its interval and what it rests on",
            "cells.csv": "one age or age group of the data, beside its graduated rate",
            "fits.csv": "one schedule's data, smoothing, closure and life expectancy",
            "bands.csv": "actual and expected deaths in one band of ten years of age",
            "tests.csv": "one test of one schedule's graduation, with its verdict",
            "rivals.csv": "how well one graduation of one schedule predicts held-out ages",
            "ranking.csv": "the same for one graduation, over all schedules",
            "rival_rates.csv": "the rate of one rival at one age",
            "cautions.csv": "one check that a schedule fails, in words",
            "checks.csv": "how many schedules fail one check, and whether chance explains that",
            "truth.csv": "one simulated schedule's graduation against its true rates",
        }

    def exports(self) -> Mapping[str, str]:
        return {
            "life_tables.xlsx": "the graduated life tables as an Excel workbook",
            "life_tables.xml": "their qx as XTbML",
        }
