"""Settings for life tables and their measures."""

from collections.abc import Mapping
from typing import Literal

from pydantic import Field

from mortflow.config.fields import Bounds, Name, Span
from mortflow.config.life_table_rules import LifeTableRules
from mortflow.config.study import StudySettings


class Settings(LifeTableRules, StudySettings):
    """Period or cohort life tables, their measures, and ages at death drawn from them."""

    kind: Literal["life_tables"]
    """Takes counts, or rates in any one column, in any age layout."""
    dataset: Name
    """The data set to build from."""
    gompertz_ages: Span = Bounds(30, 90)
    """The ages of the Gompertz line behind the doubling time and the last survivor's age."""
    lives: int = Field(10_000, ge=2, le=10_000_000)
    """How many ages at death to simulate from each table."""

    def law_names(self) -> dict[str, list[str]]:
        return {"law" if self.law else "closure": self.needed_laws()}

    def tables(self) -> Mapping[str, str]:
        return {
            "life_tables.csv": "one age of one life table, with any interval for e",
            "methods.csv": "how one table was built and closed, and the checks that it failed",
            "law_parameters.csv": "one parameter of the law that closes or replaces a table",
            "summary.csv": "one table's life expectancy, entropy and other measures",
            "sex_gaps.csv": "the life expectancy of females less that of males, at one time",
            "spread.csv": "the range of life expectancy over the tables that start at one age",
            "measures.csv": "the curtate expectation, ageing rate and ratio of q at one age",
            "simulated_deaths.csv": "simulated and expected deaths in one year of age",
            "left_out.csv": "a schedule that has no life table, and why",
        }
