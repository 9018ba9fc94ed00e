"""Settings for the Society of Actuaries' tables."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PositiveInt, TypeAdapter, model_validator

from mortflow.config.fields import listed
from mortflow.config.source import SourceSettings

_IDS = TypeAdapter(Annotated[list[PositiveInt], BeforeValidator(listed)])


def _ids(value: Any) -> list[int] | dict[int, list[int]]:
    try:
        if isinstance(value, dict):
            return {int(year): _IDS.validate_python(ids) for year, ids in value.items()}
        return _IDS.validate_python(value)
    except (TypeError, ValueError):
        raise ValueError("give whole numbers: 2579, [2579, 2580] or {2006: 2579}") from None


class Settings(SourceSettings):
    """Mortality tables from the Society of Actuaries' collection, or XTbML files."""

    source: Literal["soa"]
    """The collection is installed with mortflow, so no network is needed."""
    ids: Annotated[list[int] | dict[int, list[int]], BeforeValidator(_ids)] = Field(default=[])
    """Table identities, as listed at mort.soa.org: one or a list. To follow one population
    through several tables, give them by year: `{1958: [5, 6], 1980: [42, 36]}`."""
    path: Annotated[list[Path], BeforeValidator(listed)] = Field(default=[])
    """An XTbML file, or a list."""
    part: PositiveInt | None = None
    """Which sub-table to read, from 1, where several cover the same ages. Of a select and
    ultimate table, the ultimate rates are read."""

    @model_validator(mode="after")
    def _names_a_table(self) -> Self:
        if not (self.ids or self.path):
            raise ValueError("give `ids`, such as [2579, 2580], or the `path` of an XTbML file")
        if isinstance(self.ids, dict) and self.path:
            raise ValueError("`ids` by year cannot be combined with `path`")
        return self

    def identities(self) -> list[tuple[int, int | None]]:
        """Each table's identity, and the year that it was given."""
        if isinstance(self.ids, dict):
            return [(number, year) for year, ids in self.ids.items() for number in ids]
        return [(number, None) for number in dict.fromkeys(self.ids)]

    def expected_schedules(self) -> int:
        years = self.years.last - self.years.first + 1 if self.years else 1
        return (len(self.identities()) + len(self.path)) * years
