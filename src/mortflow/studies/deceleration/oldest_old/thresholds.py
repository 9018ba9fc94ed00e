"""The groups of lives that are tested, and the ages above which they are."""

import numpy as np
import pandas as pd

from mortflow.config.source import Selection
from mortflow.errors import MortflowError
from mortflow.fitting.lives.choice import chosen_example, takes_lives
from mortflow.fitting.lives.fits import Sample
from mortflow.fitting.objectives import EXACT
from mortflow.studies.deceleration.settings import Settings
from mortflow.studies.study import Study
from mortflow.tables.records import has_latest_exit, observed_between, select_records
from mortflow.tables.schedules import SERIES

FEWEST_DEATHS = 30
"""Above a threshold. With fewer, the tests' chi-square distribution is too rough."""
OLDEST_OLD = 90
_COLUMNS = ["entry", "exit", "died", "weight", "planned_exit", "latest_exit"]


class Groups:
    """Each population, by sex and with both sexes together. Years of birth are pooled."""

    def __init__(self, study: Study[Settings]) -> None:
        self._settings, dataset = study.settings, study.datasets["dataset"]
        takes_lives(dataset, EXACT, (), study.place)
        records = select_records(dataset.table, Selection(ages=self._settings.ages), study.place)
        groups = []
        for population, lives in records.filter([*SERIES, *_COLUMNS]).groupby("population"):
            parts = {str(sex): rows for sex, rows in lives.groupby("sex")}
            for sex, rows in (parts | {"total": lives} if len(parts) > 1 else parts).items():
                groups.append(Sample({"population": population, "sex": sex}, rows, rows[[]]))
        self.tested = [group for group in groups if self.thresholds(group)]
        if not self.tested:
            raise self._too_few(records, study.place)
        self.example = chosen_example(self.tested, self._settings.example, study.place)

    def thresholds(self, group: Sample) -> list[float]:
        """Those at which somebody is observed, and above which enough die."""
        records = group.records
        youngest = round(records["entry"].min(), 1)
        ages = self._settings.thresholds or np.arange(self._lowest(), records["exit"].max())
        deaths = records["died"] * records.get("weight", 1)
        enough = (age for age in ages if deaths[records["exit"] > age].sum() >= FEWEST_DEATHS)
        return sorted({float(age) for age in enough if age >= youngest})

    def _lowest(self) -> float:
        return min(self._settings.thresholds or [self._settings.ages.first or OLDEST_OLD])

    def _too_few(self, records: pd.DataFrame, place: str) -> MortflowError:
        remedy = f"Choose other `thresholds`, of {np.ceil(records['entry'].min()):g} or more."
        if records["died"].sum() < FEWEST_DEATHS:
            remedy = "Give more lives, or more `ages`."
        elif not has_latest_exit(records):
            remedy += (
                " Or, to test for a slowdown at younger ages, set `as_counts: true` on the data."
            )
        return MortflowError(
            f"a plateau is tested on {FEWEST_DEATHS} deaths or more, and no group that is observed "
            f"at a threshold of {self._lowest():g} or more has so many above it.",
            place=place,
            remedy=remedy,
        )


def above(group: Sample, age: float) -> Sample:
    records = observed_between(group.records, age, np.inf)
    return Sample(group.key, records, records[[]])
