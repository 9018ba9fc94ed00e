"""Settings for counts from the Social Security Death Index."""

from pathlib import Path
from typing import Literal

from mortflow.config.generations import ExtinctSettings


class Settings(ExtinctSettings):
    """Answers to the searches that `mortflow queries` lists."""

    source: Literal["ssdi_queries"]
    """People who died in the month of their birthday are left out."""
    path: Path
    """A table with `birth_year`, `birth_month`, `death_year`, `death_month` and `count`."""

    def expected_schedules(self) -> int:
        return super().expected_schedules() // 2 or 1 if self.cohorts else 1
