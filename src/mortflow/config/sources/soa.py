"""Settings for the Society of Actuaries' tables."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, PositiveInt, model_validator

from mortflow.config.fields import listed
from mortflow.config.source import SourceSettings


class Settings(SourceSettings):
    """Mortality tables from the Society of Actuaries' collection, or XTbML files."""

    source: Literal["soa"]
    """The collection is installed with mortflow, so no network is needed."""
    ids: Annotated[list[PositiveInt], BeforeValidator(listed)] = Field(default=[])
    """Table identities, as listed at mort.soa.org: one or a list."""
    path: Annotated[list[Path], BeforeValidator(listed)] = Field(default=[])
    """An XTbML file, or a list."""
    part: PositiveInt | None = None
    """Which sub-table to read, from 1, where several cover the same ages. Of a select and
    ultimate table, the ultimate rates are read."""

    @model_validator(mode="after")
    def _names_a_table(self) -> Self:
        if not (self.ids or self.path):
            raise ValueError("give `ids`, such as [2579, 2580], or the `path` of an XTbML file")
        return self

    def expected_schedules(self) -> int:
        years = self.years.last - self.years.first + 1 if self.years else 1
        return (len(self.ids) + len(self.path)) * years
