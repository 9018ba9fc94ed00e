"""Settings shared by the studies that fit several laws to each schedule."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from mortflow.config.fields import Bounds, Model, Name, Names, Sex, Span, Text
from mortflow.config.study import StudySettings

NINE_LAWS = [
    "gompertz",
    "kannisto",
    "weibull",
    "makeham",
    "beard",
    "log_quadratic",
    "logistic",
    "perks",
    "lynch_brown",
]


def _distinct(names: list[str]) -> list[str]:
    if not names:
        raise ValueError("name at least one law")
    return list(dict.fromkeys(names))


class OneCohort(Model):
    """Picks a cohort or year: the largest of those that match every key given."""

    population: Text | None = None
    """Its population."""
    sex: Sex | None = None
    """Its sex."""
    cohort: int | None = None
    """Its year of birth."""
    year: int | None = None
    """Its calendar year, for data by period."""


class ComparisonSettings(StudySettings):
    dataset: Name
    """A data set of deaths with the number alive or with person-years, or of rates."""
    objective: Literal["binomial", "poisson", "log_squares"] | None = None
    """What the laws are fitted by. If not given, the first of these that the data allow:
    `binomial` needs the number alive, `poisson` person-years, and `log_squares` only rates."""
    ages: Span = Bounds(80, 104)
    """The ages to fit."""
    age_origin: float | None = None
    """Parameters refer to z = age - `age_origin`. A year before the first age if not given."""
    laws: Annotated[Names, AfterValidator(_distinct)] = NINE_LAWS
    """The laws to compare, built-in or your own."""
    level: Annotated[float, Field(ge=0.5, lt=1)] = 0.95
    """The confidence level of intervals."""

    needs_cohorts: ClassVar[bool] = True

    @model_validator(mode="after")
    def _weibull_is_defined(self) -> Self:
        if "weibull" in self.laws and self.origin > self.ages.first:
            raise ValueError(
                f"Weibull's law is not defined before `age_origin` ({self.origin:g}), "
                f"so that cannot be after the first age ({self.ages.first})"
            )
        return self

    @property
    def origin(self) -> float:
        return float(self.ages.first - 1) if self.age_origin is None else self.age_origin

    def law_names(self) -> dict[str, list[str]]:
        return {"laws": self.laws}
