"""Settings for life tables that follow from a law and given parameters."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from mortflow.config.fields import Text
from mortflow.config.source import SourceSettings


class Settings(SourceSettings):
    """Life tables computed from a law's parameters, at ages 0-99 unless `ages` is given."""

    source: Literal["parameters"]
    """For a bootstrap of published estimates, or a simulation in which the true law is known."""
    published: Literal["octavo2016"] | None = None
    """The 18 Siler laws of Philippine females in Octavo, Ong Oh and Jos (2016)."""
    values: Annotated[dict[Text, dict[str, float]], Field(min_length=1)] | None = None
    """Your own parameters, by the name of each population: `{North: {a1: 0.08, ...}}`."""
    law: str = "siler"
    """The law to which `values` belong."""
    law_file: Path | None = None
    """The Python file that defines `law`, if it is your own."""
    age_origin: float = 0
    """The parameters refer to z = age - `age_origin`."""
    abridged: bool = True
    """Use the age groups 0, 1-4, 5-9 and so on. Otherwise single years."""

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if (self.published is None) == (self.values is None):
            raise ValueError("give either `values` or `published`")
        if self.published and (self.law != "siler" or self.age_origin):
            raise ValueError("the published parameters are Siler's, measured from birth")
        if self.ages and self.ages.last >= 150:
            raise ValueError("`ages` must end below 150")
        return self

    def expected_schedules(self) -> int:
        return len(self.populations or self.values or ()) or 18
