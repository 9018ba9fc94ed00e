"""Settings of the comparison of laws."""

from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from mortflow.config.comparison import ComparisonSettings, OneCohort
from mortflow.config.fields import Model, Names, listed
from mortflow.config.study import Part, Parts, shards

_SCHEDULES_PER_SHARD = 180


def _folds(count: int) -> int:
    if count == 1:
        raise ValueError("cross-validation needs at least 2 folds; 0 turns it off")
    return count


class Downsampling(Model):
    """Refit one schedule after keeping each of its people with a given probability."""

    cohort: OneCohort | None = None
    """The cohort or year to thin. The example if not given."""
    fractions: Annotated[
        list[Annotated[float, Field(gt=0, le=1)]], BeforeValidator(listed), Field(min_length=1)
    ] = [1, 0.7, 0.5, 0.3, 0.2, 0.1, 0.05, 0.02]
    """The probabilities of being kept."""
    repeats: Annotated[int, Field(ge=0, le=10_000)] = 40
    """Samples at each fraction. 0 turns down-sampling off."""


class CloserLook(Part):
    """The rates, profiles and smaller samples of one schedule."""

    example: OneCohort
    downsampling: Downsampling


class Settings(ComparisonSettings):
    """Which law fits each cohort or year best, and whether it fits at all (Feehan 2018)."""

    kind: Literal["model_selection"]
    """Takes counts, rates or records. On rates the ranking is only a description."""
    covariates: Names = []
    """Columns of records that multiply the hazard. Each gets a log hazard ratio."""
    folds: Annotated[int, Field(ge=0, le=100), AfterValidator(_folds)] = 5
    """Folds of cross-validation. 0 turns it off."""
    profile_intervals: bool = True
    """Give every parameter a profile-likelihood interval. This is most of the work."""
    example: OneCohort = OneCohort()
    """The cohort or year that the paper shows in full. The largest if not given."""
    downsampling: Downsampling = Downsampling()
    """How the ranking changes with the amount of data."""
    count_survivors_twice: bool = False
    """For replication only. Add the populations of both Lexis triangles, which reproduces the
    published fits and roughly halves every death rate."""

    summary_only: ClassVar[frozenset[str]] = frozenset({"example", "downsampling"})

    @model_validator(mode="after")
    def _suits_the_objective(self) -> Self:
        if self.covariates and not self.single_lives:
            raise ValueError(f'the objective "{self.objective}" takes no covariates; leave it out')
        if self.count_survivors_twice and self.single_lives:
            raise ValueError("single lives have no survivors to count twice; leave that out")
        return self

    def unused(self) -> set[str]:
        return {"downsampling", "count_survivors_twice"} if self.single_lives else set()

    def draws(self) -> bool:
        return self.folds > 0 or self.downsampling.repeats > 0

    def parts(self, schedules: int) -> Parts:
        if self.single_lives:
            return {}
        chosen = CloserLook(example=self.example, downsampling=self.downsampling)
        return {**shards(schedules, _SCHEDULES_PER_SHARD), "example": chosen}

    def tables(self) -> Mapping[str, str]:
        if self.single_lives:
            return {
                "fits.csv": "criteria, status and the test of shape, by group and law",
                "winners.csv": "each group's ages, size and best law",
                "parameters.csv": "estimates, standard errors and profile intervals",
                "hazards.csv": "the hazard in bands of age, without a law, by group",
                "curves.csv": "each law's hazard at exact ages, by group",
            }
        return {
            "fits.csv": "criteria, ranks and status, by schedule and law",
            "winners.csv": "each schedule's ages, size, dispersion and best law",
            "goodness_of_fit.csv": "tests of scatter, shape and runs, by schedule and law",
            "fit_summary.csv": "how many schedules each law fits or misses",
            "parameters.csv": "estimates, standard errors and profile intervals",
            "support.csv": "shares of schedules in which each law does well or badly",
            "leads.csv": "the law that leads in each share, and those too close to it to rank",
            "overview.csv": "counts over all the schedules",
            "sexes.csv": "each law's support among females and males of the same place and time",
            "populations.csv": "the number and mean size of schedules, by population",
            "clusters.csv": "the joins of the dendrogram of laws",
            "variants.csv": "criteria with Weibull measured from birth, with fewer ages, and with "
            "the other count of survivors",
            "example_rates.csv": "observed and fitted death rates of the example",
            "example_profiles.csv": "profile likelihoods of the example",
            "downsampling.csv": "ΔAIC and ΔBIC of each thinned sample",
            "downsampling_summary.csv": "each law's median ΔAIC, by the share of lives kept",
        }
