"""Settings of the study that estimates q by age from individual records."""

from collections.abc import Mapping
from typing import Literal

from pydantic import Field

from mortflow.config.estimators import USUAL_ASSUMPTIONS, Assumptions, Estimators
from mortflow.config.fields import Name, Names, Span
from mortflow.config.study import StudySettings


class Settings(StudySettings):
    """The probability of dying at each age, from one row per life."""

    kind: Literal["rate_estimation"]
    dataset: Name
    """A data set of records."""
    by: Names | None = None
    """Columns that form the groups; `[]` pools all. By default population, sex and cohort."""
    ages: Span | None = None
    """The years of age to estimate. All that were observed if not given."""
    estimators: Estimators = ["time_count", "ml", "conventional", "product_limit", "nelson_aalen"]
    """The paper reports the first, and compares the others with it."""
    assumptions: Assumptions = list(USUAL_ASSUMPTIONS)
    """The laws within the year that the estimators assume. The paper reports the first."""
    standard: Name | None = None
    """A data set with one table for each sex, or one for all, that gives the expected deaths."""
    level: float = Field(0.95, gt=0, lt=1)
    """The confidence level of the intervals."""

    def datasets(self) -> dict[str, str]:
        return super().datasets() | ({"standard": self.standard} if self.standard else {})

    def tables(self) -> Mapping[str, str]:
        tables = {
            "rates.csv": "q of one group and age by the main estimator, with its interval and the "
            "lowest and highest q by any estimator",
            "estimates.csv": "q of one group and age by one estimator under one assumption",
            "estimators.csv": "how far one estimator lies from the main one, over all ages",
            "overview.csv": "the totals and counts over all groups and ages",
            "truth.csv": "one simulated group's deaths and intervals against its true law",
        }
        if self.standard:
            tables["actual_expected.csv"] = (
                "actual and expected deaths of one group, in a band of ages or at all ages"
            )
        return tables
