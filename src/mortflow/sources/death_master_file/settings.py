"""Settings for records of the Death Master File."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from mortflow.config.fields import Span, listed
from mortflow.config.generations import ExtinctSettings


class Settings(ExtinctSettings):
    """Fixed-width records of the Social Security Administration's Death Master File."""

    source: Literal["death_master_file"]
    """Only counts are kept: no name or number reaches a result or a log."""
    path: Annotated[list[Path], BeforeValidator(listed), Field(min_length=1)]
    """The file, or its parts followed by any updates in order. They may be packed."""
    covers: Span | None = None
    """The calendar years for which the file is complete; deaths in other years are left out. If
    not given, from the first death to the last."""
    birth_month: Literal["place", "drop"] = "place"
    """Deaths in the month of the birthday: `place` them by the day, half on each side if it is
    unknown, or `drop` them as the query method must."""

    def expected_schedules(self) -> int:
        return super().expected_schedules() // 2 or 1 if self.cohorts else 30
