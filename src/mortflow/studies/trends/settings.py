"""Settings for the study of change over time."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from mortflow.config.fields import Bounds, Model, Name, Span, listed
from mortflow.config.study import Parts, StudySettings, shards

METHOD_TITLES = {"brass": "Brass", "lee_carter": "Lee-Carter", "no_change": "No change"}


class Subpopulation(Model):
    """One Gompertz line of a heterogeneous model, with age counted from birth."""

    rho: float = Field(gt=0, le=1)
    """Its share of births."""
    m0: float = Field(gt=0)
    """Its death rate at age 0."""
    beta: float = Field(ge=-5, le=5)
    """The yearly rise in the logarithm of its rate."""


class Settings(StudySettings):
    """How mortality has changed from year to year, and a back-tested projection."""

    kind: Literal["trends"]
    """Takes rates or counts for two or more years, or cohorts, of a population."""
    dataset: Name
    """The data set. Each population and sex is a series of its own."""
    gompertz_ages: Span = Bounds(30, 90)
    """The ages of each year's straight line through ln q."""
    ages: Span = Bounds(0, 102)
    """The ages of the heterogeneous Gompertz model."""
    groups: int | None = Field(4, ge=1, le=10)
    """The subpopulations of the model that is refitted year by year; `null` fits none."""
    reference_year: int | None = None
    """The year, or cohort, whose fitted model is held fixed against the others. The last of each
    series if not given."""
    fixed_model: list[Subpopulation] | None = Field(None, min_length=1)
    """A model of your own to hold fixed instead, as a list of {rho, m0, beta}."""
    brass_ages: Span = Bounds(1, 100)
    """The ages of Brass's regression."""
    moving_average: int = Field(5, ge=1)
    """How many steps the moving averages of Brass's parameters cover."""
    base_years: int = Field(50, ge=4)
    """How many of the latest years a projection learns from."""
    horizon: int = Field(20, ge=1, le=100)
    """How many years to project."""
    holdout: int = Field(10, ge=1, le=100)
    """How many of the latest years the back-test holds out."""
    shock_years: Annotated[list[int], BeforeValidator(listed)] | None = None
    """Years of war or epidemic, to leave out of the trend and the projection. They are found from
    the data if not given, and `[]` keeps every year."""
    level: float = Field(0.95, gt=0, lt=1)
    """The coverage of all intervals."""

    @model_validator(mode="after")
    def _shares_are_whole(self) -> Self:
        total = sum(group.rho for group in self.fixed_model or [])
        if self.fixed_model and abs(total - 1) > 1e-3:
            raise ValueError(f"the shares `rho` of `fixed_model` sum to {total:g}, not to 1")
        return self

    def parts(self, schedules: int) -> Parts:
        return shards(schedules, per_shard=250)

    def tables(self) -> Mapping[str, str]:
        return {
            "life_tables.csv": "one age of one year's life table",
            "changes.csv": "the change in one series' life expectancy, shocks aside",
            "changes_by_age.csv": "the years of that change that come from one range of ages",
            "shocks.csv": "a year of outlying mortality, and its excess over the trend",
            "setbacks.csv": "a female table that repeats the male one, and by how many years",
            "gompertz_lines.csv": "one year's line through ln q, with intervals",
            "gompertz_residuals.csv": "the residual from that line at one age",
            "fixed_model.csv": "one subpopulation of the model that is held fixed",
            "fixed_scores.csv": "how well the fixed model fits one year",
            "fixed_residuals.csv": "the fixed model's rate and residual at one age of one year",
            "yearly_fits.csv": "the heterogeneous model's fit to one year",
            "subpopulations.csv": "one subpopulation of that fit",
            "brass.csv": "Brass's alpha and beta from one table to the next",
            "projection.csv": "life expectancy in one future year by one method",
            "projected_tables.csv": "one age of a life table projected by Brass's model",
            "backtest.csv": "one method's forecast of one held-out year",
            "backtest_scores.csv": "one method's mean errors over the held-out years",
            "left_out.csv": "a schedule that has no life table, and why",
        }
