"""Settings of the study that estimates q by age from individual records."""

from collections.abc import Mapping
from typing import Literal

from pydantic import Field

from mortflow.config.estimators import USUAL_ASSUMPTIONS, Assumptions, Estimators
from mortflow.config.fields import Name, Names, Span, Text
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
    amount: Text | None = None
    """A column of pensions or sums assured. The results are then given by amounts as well as by
    lives. In a file of records, name it under `keep_columns` too."""
    tolerance: float = Field(0.05, gt=0, lt=1)
    """A ratio to the standard is fully credible if it is within this share of its true value."""
    credibility_level: float = Field(0.9, gt=0, lt=1)
    """The confidence with which it must be so."""
    level: float = Field(0.95, gt=0, lt=1)
    """The confidence level of the intervals. The standard is tested at 1 less this."""

    def datasets(self) -> dict[str, str]:
        return super().datasets() | ({"standard": self.standard} if self.standard else {})

    def unused(self) -> set[str]:
        return set() if self.standard else {"tolerance", "credibility_level"}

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
            tables["tests.csv"] = "one test of the standard, or of a multiple of it, in one group"
            tables["credibility.csv"] = (
                "one group's ratio to the standard, and its credible ratio by each method"
            )
        if self.standard and self.amount:
            tables["actual_expected_amounts.csv"] = "the same as actual_expected.csv, by amounts"
        return tables
