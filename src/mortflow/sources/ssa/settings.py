"""Settings for the Social Security Administration's life tables."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from mortflow.config.fields import listed
from mortflow.config.source import SourceSettings


class Settings(SourceSettings):
    """Period or cohort life tables of the United States, from a Trustees Report."""

    source: Literal["ssa"]
    """The rates are modelled, and those of recent years and cohorts are projected."""
    path: Annotated[list[Path], BeforeValidator(listed), Field(min_length=1)]
    """A file such as `PerLifeTables_F_Hist_TR2020.csv`, or a list with one for each sex."""

    def expected_schedules(self) -> int:
        span = self.years or self.cohorts
        return len(self.path) * (span.last - span.first + 1 if span else 120)
