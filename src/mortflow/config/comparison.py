"""Settings shared by the studies that fit several laws to each schedule."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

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


_ALL_AGES = "0-150"


def usual_origin(first_age: float) -> float:
    """A year earlier, but never before birth, where the laws of infancy have their pole."""
    return max(float(first_age) - 1, 0.0)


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
    """A data set of deaths with the number alive or with person-years, of rates, or of records."""
    objective: Literal["binomial", "poisson", "log_squares", "exact"] | None = None
    """What the laws are fitted by. If not given, the first of these that the data allow:
    `binomial` needs the number alive, `poisson` person-years, and `log_squares` only rates.
    Records take `exact`."""
    ages: Span = Bounds(80, 104)
    """The ages to fit. For `exact`, all that were observed if not given."""
    age_origin: float | None = None
    """Parameters refer to z = age - `age_origin`. If not given, a year before the first age, but
    not before birth."""
    laws: Annotated[Names, AfterValidator(_distinct)] = NINE_LAWS
    """The laws to compare, built-in or your own."""
    level: Annotated[float, Field(ge=0.5, lt=1)] = 0.95
    """The confidence level of intervals."""

    @model_validator(mode="before")
    @classmethod
    def _defaults_for_lives(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        if given.get("covariates") and not given.get("objective"):
            given = given | {"objective": "exact"}
        return {"ages": _ALL_AGES, **given} if given.get("objective") == "exact" else given

    @model_validator(mode="after")
    def _weibull_is_defined(self) -> Self:
        if "weibull" in self.laws and not self.single_lives and self.origin > self.ages.first:
            raise ValueError(
                f"Weibull's law is not defined before `age_origin` ({self.origin:g}), "
                f"so that cannot be after the first age ({self.ages.first})"
            )
        return self

    @property
    def origin(self) -> float:
        return usual_origin(self.ages.first) if self.age_origin is None else self.age_origin

    @property
    def single_lives(self) -> bool:
        return self.objective == "exact"

    @property
    def needs_cohorts(self) -> bool:  # type: ignore[override]
        return not self.single_lives

    def for_records(self) -> Self:
        given = self.model_dump(exclude_unset=True, by_alias=True)
        return self.model_validate(given | {"objective": self.objective or "exact"})

    def notebook(self, usual: Path) -> Path:
        return usual.parent / "single_lives" / usual.name if self.single_lives else usual

    def law_names(self) -> dict[str, list[str]]:
        return {"laws": self.laws}
