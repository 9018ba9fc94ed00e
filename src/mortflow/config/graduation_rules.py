"""The choices that go into a graduation, shared by the study, the command and the API."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from mortflow.config.fields import Model, Names, Span, Text
from mortflow.config.life_table_rules import AUTOMATIC_LAW, Age, Interest

USUAL_RIVALS = ["gompertz", "makeham", "kannisto", "gm(0,3)", "gm(1,3)"]

Smoothing = Annotated[float, Field(ge=1e-3, le=1e12)]


class GraduationRules(Model):
    ages: Span | None = None
    """The ages to graduate. All that were observed if not given."""
    by: Names | None = None
    """For records, the columns that form groups; `[]` pools all. By default population, sex and
    cohort."""
    each_year: bool = False
    """Graduate each year or cohort alone. Otherwise five or more of them make one surface."""
    order: Annotated[int, Field(ge=1, le=3)] = 2
    """The order of the penalised differences. Heavy smoothing leaves a constant with 1, a straight
    line with 2 and a parabola with 3."""
    smoothing: Smoothing | None = None
    """The weight λ of roughness along age. If not given, REML chooses it."""
    smoothing_time: Smoothing | None = None
    """The same along the years or cohorts of a surface."""
    dispersion: Literal["auto"] | Annotated[float, Field(ge=1)] = "auto"
    """The variance of deaths over their mean. `auto` takes 1 unless the deaths show more."""
    closure: Text = AUTOMATIC_LAW
    """The law that the table follows beyond the data."""
    closure_age: Age | None = None
    """Where that law begins to take over. If not given, where the data stop or, from 80 on, have
    under 10 deaths left."""
    end_age: Age = 110
    """Where the table has its open group."""
    laws: Annotated[Names, AfterValidator(lambda names: list(dict.fromkeys(names)))] = USUAL_RIVALS
    """Laws that are ranked beside the graduation, built-in or your own; `[]` for none."""
    rival_ages: Span | None = None
    """The ages at which the laws are fitted and all are ranked. If not given, from 30 on, or all
    ages if every law is meant for childhood too."""
    folds: int = Field(5, ge=2, le=20)
    """Cross-validation holds out one age in so many at a time."""
    level: float = Field(0.95, ge=0.5, lt=1)
    """The coverage of intervals."""
    interest: Interest | None = None
    """A yearly rate of interest, such as 0.023. It adds `annuity_due` and `insurance`."""

    def needed_laws(self) -> list[str]:
        return list(dict.fromkeys([self.closure, *self.laws]))

    @model_validator(mode="after")
    def _closes_before_it_ends(self) -> Self:
        if self.closure_age is not None and self.closure_age > self.end_age:
            raise ValueError(f"`closure_age` is beyond `end_age`, which is {self.end_age}")
        return self
