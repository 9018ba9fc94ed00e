"""Settings of the Monte Carlo study of the estimators of q. The defaults are Puzey's design."""

from collections.abc import Mapping
from math import log, log1p
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from mortflow.config.estimators import ON_THEIR_OWN, WITH_A_LAW, Assumptions, Estimators
from mortflow.config.fields import listed
from mortflow.config.study import Part, Parts, StudySettings

# These repeat another estimator: exactly, or as one of its special cases.
_REPEATS = {
    *("implication_a", "whole_year", "actuarial", "central_exposure", "greville_b"),
    *("slope_weighted", "ml2_hyperbolic_analogue", "ml2_gompertz_analogue"),
}
_MOST_LIVES = 1_000_000
# Beyond this ratio of the forces at the two ends of the year, the limits lose accuracy.
_STEEPEST = 100

Rate = Annotated[float, Field(ge=0, lt=1)]
Size = Annotated[int, Field(ge=2, le=_MOST_LIVES)]


class Population(Part):
    """One simulated population, at every sample size."""

    population: str


class Settings(StudySettings):
    """Bias, precision and coverage of the estimators of q, on simulated years of age."""

    kind: Literal["estimator_simulation"]
    q: float = Field(0.2, gt=0, lt=1)
    """The true probability of dying within the year."""
    populations: Assumptions = ["b=2", "b=1", "b=0", "b=-1", "c=1.1", "c=1.05"]
    """The true laws within the year: `b=NUMBER` is hyperbolic and `c=NUMBER` is Gompertz."""
    starters: int = Field(10_000, ge=0, le=_MOST_LIVES)
    """Lives that enter at the start of the year."""
    entrants: int = Field(10_000, ge=0, le=_MOST_LIVES)
    """Lives that enter late."""
    entry_month: int = Field(3, ge=1, le=11)
    """The month at whose end the late lives enter."""
    withdrawal_rate: Rate | Annotated[list[Rate], Field(min_length=11, max_length=11)] = 0.4
    """The annual rate of withdrawal, or a list with one for each of the first 11 month ends."""
    small_samples: Annotated[list[Size], BeforeValidator(listed)] = [40, 400]
    """Further total numbers of lives to simulate, with the same share of late entrants."""
    replicates: int = Field(500, ge=2, le=20_000)
    """Simulated years for each population and number of lives."""
    estimators: Estimators = [name for name in WITH_A_LAW + ON_THEIR_OWN if name not in _REPEATS]
    """The estimators to study."""
    assumptions: Assumptions = ["b=2", "b=1", "b=0", "b=-1", "c=1.1"]
    """The laws within the year that each estimator assumes in turn."""
    level: float = Field(0.95, gt=0, lt=1)
    """The confidence level of the intervals whose coverage is measured."""

    @model_validator(mode="after")
    def _has_lives(self) -> Self:
        if self.starters + self.entrants < 2:
            raise ValueError("starters and entrants must come to at least 2 lives")
        return self

    @model_validator(mode="after")
    def _forces_are_plausible(self) -> Self:
        for name in self.populations:
            shape = float(name[2:])
            if abs(shape * log1p(-self.q) if name[0] == "b" else log(shape)) > log(_STEEPEST):
                raise ValueError(
                    f"with q = {self.q:g}, the force of population {name} changes more than "
                    f"{_STEEPEST}-fold within the year; choose a milder shape or a smaller q"
                )
        return self

    def sizes(self) -> list[int]:
        """The total numbers of lives: that of the main design, then the others, largest first."""
        main = self.starters + self.entrants
        return [main, *sorted(set(self.small_samples) - {main}, reverse=True)]

    def parts(self, schedules: int) -> Parts:
        return {
            f"population-{number}": Population(population=population)
            for number, population in enumerate(self.populations, start=1)
        }

    def tables(self) -> Mapping[str, str]:
        return {
            "performance.csv": "one estimator in one population and sample size: mean, bias, "
            "spread, coverage and the share of replicates with no estimate",
            "differences.csv": "the mean and sd of one estimator less a reference estimator on "
            "the same replicates",
            "limits.csv": "one estimator's large-sample limit in one population",
            "right_law.csv": "one estimator at one sample size, averaged over the populations "
            "whose law it assumes",
            "robustness.csv": "one estimator and assumption, with its largest large-sample bias "
            "in any population",
            "overview.csv": "one sample size: how many estimators are unbiased, and their coverage",
            "analogues.csv": "one analogue less its original, on the same replicates",
            "estimates.parquet": "one estimate from one replicate",
        }
