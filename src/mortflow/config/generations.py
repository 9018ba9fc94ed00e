"""Settings of the sources that count a cohort's survivors from its deaths."""

from typing import Annotated, Any, Literal

from pydantic import Field, PlainSerializer, PlainValidator, WithJsonSchema

from mortflow.config.fields import Bounds, Model, Sex, Text, parse_span
from mortflow.config.source import Selection, SourceSettings


def _parse_cohorts(value: Any) -> Bounds | dict[str, Bounds]:
    if not isinstance(value, dict):
        return parse_span(value)
    if not value:
        raise ValueError("name at least one population, as in {DNK: 1881-1895}")
    return {str(population): parse_span(span) for population, span in value.items()}


def _print_cohorts(value: Bounds | dict[str, Bounds]) -> str | dict[str, str]:
    if isinstance(value, dict):
        return {population: str(span) for population, span in value.items()}
    return str(value)


_RANGE = {"type": ["string", "integer"], "title": "range"}
Cohorts = Annotated[
    Bounds | dict[str, Bounds],
    PlainValidator(_parse_cohorts),
    PlainSerializer(_print_cohorts),
    WithJsonSchema({"anyOf": [_RANGE, {"type": "object", "additionalProperties": _RANGE}]}),
]


class Survivors(Model):
    """The members of one cohort who were alive when the data end."""

    cohort: int
    """Year of birth."""
    alive: Annotated[float, Field(ge=0)]
    """The number alive on 1 January after the last year of deaths."""
    sex: Sex | None = None
    """Needed if the data set has more than one."""
    population: Text | None = None
    """Needed if the data set has more than one."""


class CohortSettings(SourceSettings):
    """A source of deaths by year of birth."""

    cohorts: Cohorts | None = None  # type: ignore[assignment]
    """Years of birth to keep: one range, or a range for each population, as in
    `{DNK: 1881-1895, SWE: 1821-1895}`. If not given, every extinct cohort seen from age 80."""
    extinct_by: Annotated[int, Field(ge=90, le=109)] = 109
    """A cohort counts as extinct once it has been observed to the end of this age."""

    def cohorts_of(self, population: str) -> Bounds | None:
        return self.cohorts.get(population) if isinstance(self.cohorts, dict) else self.cohorts

    def named_populations(self) -> list[str] | None:
        """The populations asked for, directly or by giving each its cohorts."""
        return self.populations or (list(self.cohorts) if isinstance(self.cohorts, dict) else None)

    def but_for_cohorts(self) -> Selection:
        return Selection(sex=self.sex, years=self.years, ages=self.ages)

    def expected_schedules(self) -> int:
        spans = [self.years or self.cohorts_of(name) for name in self.named_populations() or [""]]
        per_sex = sum(span.last - span.first + 1 if span else 100 for span in spans)
        return per_sex * (len(self.sex) if self.sex else 2)

    def holds_cohort_counts(self) -> bool:
        return True


class ExtinctSettings(CohortSettings):
    """A source that gives no survivors of its own."""

    survivors: Literal["ratio"] | list[Survivors] | None = None
    """How to include cohorts that are still alive: `ratio` estimates their survivors by the
    survivor-ratio method, or list known counts. If not given, such cohorts are refused."""
