"""Settings of the study of deceleration."""

from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from mortflow.config.comparison import ComparisonSettings, OneCohort
from mortflow.config.fields import listed
from mortflow.config.study import Part, Parts, shards

_SCHEDULES_PER_SHARD = 120
_TESTED_LAWS = ["gompertz", "beard", "makeham", "logistic", "kannisto"]
_FEWEST_AGES = 5
_FOR_LIVES = ("thresholds", "slope")
_FOR_COUNTS = (
    *("laws", "age_origin", "simulate_below", "simulations", "held_out_from", "ageing_step"),
    *("overstatement_years", "repeats"),
)


class CloserLook(Part):
    """The simulations on one schedule."""

    example: OneCohort
    repeats: int


class Settings(ComparisonSettings):
    """Whether the rise in death rates slows, from what age, and whether the data could tell."""

    kind: Literal["deceleration"]
    """The tests always use the same laws; `laws` are those averaged and back-tested."""
    objective: Literal["binomial", "poisson", "exact"] | None = None
    """The likelihood. If not given, `binomial` where the data have the number alive, and
    otherwise `poisson`, on person-years. Rates alone allow no test. Records take `exact`, and get
    the tests of a plateau and of a limit to life."""
    thresholds: Annotated[list[Annotated[float, Field(ge=0, le=125)]], BeforeValidator(listed)] = []
    """For `exact`: the ages above which to test. If not given, every whole age from 90, or from
    the first of `ages`, that has 30 deaths above it."""
    slope: Annotated[float, Field(ge=0.001, le=0.5)] = 0.05
    """For `exact`: the yearly rise in the log hazard against which power is given."""
    significance: Annotated[float, Field(ge=0.001, le=0.25)] = 0.05
    """The level of the tests, the false discovery rate across schedules, and the most often that
    the checks of the data may flag a clean one."""
    simulate_below: Annotated[int, Field(ge=0)] = 1000
    """Schedules with fewer deaths than this get their p-values by simulation."""
    simulations: Annotated[int, Field(ge=19, le=100_000)] = 999
    """The most schedules simulated for one p-value."""
    held_out_from: int | None = None
    """The first age that the back-test predicts. If not given, the last ten years are held out,
    or two fifths of the ages if that is less."""
    ageing_step: Annotated[int, Field(ge=1, le=20)] = 1
    """Give the ageing rate at every so many ages. Its intervals are half of the work."""
    overstatement_years: Annotated[
        list[Annotated[float, Field(gt=0, le=30)]],
        BeforeValidator(listed),
        Field(min_length=1, max_length=6),
    ] = [5, 10]
    """By how many years ages are overstated, in the search for an error that mimics the data."""
    example: OneCohort = OneCohort()
    """The cohort or year that the paper shows in full. The largest if not given."""
    repeats: Annotated[int, Field(ge=10, le=10_000)] = 200
    """Schedules simulated for each figure on the example's power, recovery and overstatement."""

    summary_only: ClassVar[frozenset[str]] = frozenset({"example", "repeats"})

    @model_validator(mode="after")
    def _can_be_tested(self) -> Self:
        if self.single_lives:
            return self
        first, last = self.ages
        if last - first + 1 < _FEWEST_AGES:
            raise ValueError(f"a bend cannot be tested on fewer than {_FEWEST_AGES} `ages`")
        if self.held_out_from is not None and not first + 3 <= self.held_out_from <= last:
            raise ValueError(
                "`held_out_from` must leave three ages to fit and one to predict, "
                f"so with ages {self.ages} it lies in {first + 3}-{last}"
            )
        if (self.simulations + 1) * self.significance < 1:
            raise ValueError(
                f"no p-value from {self.simulations} `simulations` can be as low as "
                f"`significance`, {self.significance:g}; ask for more"
            )
        return self

    def law_names(self) -> dict[str, list[str]]:
        return {"laws": list(dict.fromkeys([*self.laws, *_TESTED_LAWS]))}

    def unused(self) -> set[str]:
        return set(_FOR_COUNTS if self.single_lives else _FOR_LIVES)

    def draws(self) -> bool:
        return not self.single_lives

    def parts(self, schedules: int) -> Parts:
        if self.single_lives:
            return {}
        chosen = CloserLook(example=self.example, repeats=self.repeats)
        return {**shards(schedules, _SCHEDULES_PER_SHARD), "example": chosen}

    def tables(self) -> Mapping[str, str]:
        if self.single_lives:
            return {
                "plateau.csv": "the test of a level hazard and its power, by group and threshold",
                "limit.csv": "the Pareto shape and the limit to life, by group and threshold",
                "hazards.csv": "the hazard in bands of age, without a law, by group",
            }
        return {
            "tests.csv": "both tests of deceleration and the verdict, by schedule",
            "age_ranges.csv": "the same with the first or the last age moved",
            "age_range_summary.csv": "the share of schedules that slow, by range of ages",
            "goodness_of_fit.csv": "tests of scatter, shape and runs, by schedule and law",
            "overview.csv": "counts and medians over all the schedules",
            "sexes.csv": "verdicts, power and ageing rates of females beside males",
            "populations.csv": "verdicts, power and flags, summed up by population and sex",
            "ageing_rates.csv": "the ageing rate with its interval, by schedule and age",
            "levelling.csv": "the age at which the ageing rate starts to fall, and the plateau",
            "power.csv": "a test's power at a schedule's size, and the size needed for 80%",
            "weights.csv": "Akaike weights, by schedule and law",
            "qx.csv": "q to age 120: observed, averaged over laws, and by the back-test's winner",
            "back_test.csv": "the deviance at the held-out ages, by schedule and way of predicting",
            "back_test_ranking.csv": "the ways of predicting, by median deviance",
            "checks.csv": "age heaping, excess centenarians and dispersion, by schedule",
            "overstatement.csv": "the share of overstated ages that would mimic a slowdown",
            "example_rates.csv": "the example's observed and fitted rates, and its residuals",
            "example_power.csv": "simulated and calculated power, by size",
            "example_recovery.csv": "how often AIC and BIC pick each law, by true law",
            "example_overstatement.csv": "the test on simulated data with overstated ages",
        }
