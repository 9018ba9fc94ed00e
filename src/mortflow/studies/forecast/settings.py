"""Settings for the forecast study."""

from collections.abc import Mapping
from typing import ClassVar, Literal, Self

from pydantic import Field, ModelWrapValidatorHandler, model_validator

from mortflow.config.fields import Name, Names
from mortflow.config.forecast_rules import MODELS, OLD_AGE_MODELS, ForecastRules, Models
from mortflow.config.life_table_rules import Interest
from mortflow.config.study import Origin, Parts, StudySettings, shards

_YOUNGEST_OLD_AGE = 50


class Settings(ForecastRules, StudySettings):
    """A forecast with intervals, its record in a rolling back-test, and annuities from it."""

    kind: Literal["forecast"]
    """Takes counts or rates by age and calendar year, for four years or more."""
    dataset: Name
    """The data set. Each population and sex is forecast on its own."""
    models: Models = list(MODELS)
    """The models to forecast with. The paper gives the first and sets the others beside it. If not
    given, all; but not `cbd`, `m7` and `plat` if `ages` or `at_ages` start below 50."""
    interest: Interest | None = 0.03
    """The yearly rate of interest for annuities and insurance; `null` values none."""
    other_closures: Names = ["kannisto", "gompertz", "beard"]
    """The laws tried in place of `closure`, to see how much an annuity depends on it."""
    kept_paths: int = Field(100, ge=0, le=10_000)
    """How many of the first model's paths are kept with all their death rates."""

    rates_are: ClassVar[Origin] = "projected"

    @model_validator(mode="wrap")
    @classmethod
    def _models_suit_the_ages(cls, given: object, check: ModelWrapValidatorHandler[Self]) -> Self:
        settings = check(given)
        asked = [*(settings.ages or ()), *(settings.at_ages or ()), _YOUNGEST_OLD_AGE]
        if isinstance(given, dict) and "models" not in given and min(asked) < _YOUNGEST_OLD_AGE:
            return check(given | {"models": [m for m in MODELS if m not in OLD_AGE_MODELS]})
        return settings

    @property
    def lead(self) -> str:
        """The model whose forecast the paper gives."""
        return self.models[0]

    def law_names(self) -> dict[str, list[str]]:
        return {"closure": self.needed_laws(), "other_closures": self.other_closures}

    def unused(self) -> set[str]:
        return {"other_closures"} if self.interest is None else set()

    def parts(self, schedules: int) -> Parts:
        return shards(schedules, per_shard=100)

    def tables(self) -> Mapping[str, str]:
        return {
            "summary.csv": "one series' forecast in brief, by the first model",
            "checks.csv": "one check of one series' findings, and whether it passed",
            "cautions.csv": "a caution about the data or a model",
            "forecasts.csv": "one model's death rate at one age in a future year, with limits",
            "life_expectancy.csv": "one model's period or cohort life expectancy, with limits",
            "fans.csv": "a band of the first model's life expectancy in one year",
            "alternatives.csv": "the last year's life expectancy, if learnt from other years",
            "life_tables.csv": "one age of a future year's life table, by the first model",
            "cohort_life_tables.csv": "one age of a cohort's life table, by the first model",
            "annuities.csv": "one model's annuity-due and insurance, with limits",
            "annuity_variants.csv": "one cohort's annuity under one closing law or model",
            "annuity_sources.csv": "how far one source of doubt moves that annuity",
            "paths.parquet": "life expectancy, annuity and insurance in one year of one path",
            "rate_paths.parquet": "the death rate at one age in one year of a kept path",
            "backtest.csv": "one model's forecast of one held-out year from one origin",
            "backtest_scores.csv": "one model's mean scores in one series",
            "backtest_overall.csv": "one model's mean scores over all series",
            "backtest_horizons.csv": "the same, at one number of years ahead",
            "history.csv": "the life expectancy of one past year, closed as the forecasts are",
            "observed.parquet": "the death rate at one age in one past year",
            "shocks.csv": "a year that was set aside, and its excess mortality",
            "members.csv": "one fit behind a forecast, and its weight",
            "fits.csv": "one model's fit to one series",
            "parameters.csv": "one age, period or cohort parameter of a fit",
            "residuals.parquet": "a fit's residual at one age in one year",
            "mean_residuals.csv": "a fit's mean residual at one age, year or cohort",
            "left_out.csv": "a series, or a model in one, that gave no result, and why",
        }
