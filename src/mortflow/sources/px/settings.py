"""Settings for PX and JSON-stat files."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from mortflow.config.fields import listed
from mortflow.config.source import SourceSettings


class Settings(SourceSettings):
    """Tables of any statistical office, as PX or JSON-stat, labelled in English."""

    source: Literal["px"]
    """Reads life tables, or deaths together with the population."""
    path: Annotated[list[Path], BeforeValidator(listed), Field(min_length=1)]
    """One file, or a list or folder of them, such as deaths and the population."""

    def expected_schedules(self) -> int:
        years = self.years.last - self.years.first + 1 if self.years else 4
        return years * (len(self.sex) if self.sex else 2)
