"""The choices that go into a forecast, shared by the study, the command and the function."""

from typing import Annotated, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from mortflow.config.fields import Model, Span, Text, listed
from mortflow.config.life_table_rules import AUTOMATIC_LAW, Age, Interest

ModelName = Literal[
    "combination",
    "lee_carter",
    "cbd",
    "apc",
    "m7",
    "plat",
    "renshaw_haberman",
    "brass",
    "no_change",
]

MODELS: tuple[ModelName, ...] = get_args(ModelName)
FITTED_MODELS = MODELS[1:7]
OLD_AGE_MODELS = ("cbd", "m7", "plat")
"""Those whose shape in age suits only the ages above about 50."""

MODEL_TITLES = {
    "combination": "Combination",
    "lee_carter": "Lee-Carter",
    "cbd": "CBD",
    "apc": "APC",
    "m7": "M7",
    "plat": "Plat",
    "renshaw_haberman": "Renshaw-Haberman",
    "brass": "Brass",
    "no_change": "No change",
}

TableName = Literal[
    "rates", "expectancy", "life_tables", "cohort_tables", "fits", "residuals", "back_test"
]
"""What the command and the function can give."""

FEWEST_YEARS = 4
"""Three steps are the fewest that give a drift and a usable variance."""


def _each_once(items: list[object]) -> list[object]:
    return list(dict.fromkeys(items))


Models = Annotated[
    list[ModelName], Field(min_length=1), BeforeValidator(listed), AfterValidator(_each_once)
]
Ages = Annotated[
    list[Age], Field(min_length=1), BeforeValidator(listed), AfterValidator(_each_once)
]


class ForecastRules(Model):
    models: Models = ["combination"]
    """The models to forecast with. `combination` is a mean of several."""
    horizon: int = Field(30, ge=1, le=100)
    """How many years to forecast."""
    ages: Span | None = None
    """The ages to fit. If not given, all up to 99 but the oldest that have hardly any deaths; and
    only those from 55 if `models` has `cbd`, `m7` or `plat`."""
    years: Span | None = None
    """The calendar years to use."""
    base_years: int | None = Field(None, ge=FEWEST_YEARS)
    """How many of the latest years a model learns from. If not given, 50, or all of `years`."""
    shock_years: Annotated[list[int], BeforeValidator(listed)] | None = None
    """Years of war or epidemic, which set neither the trend nor the starting level. They are found
    from the data if not given, and `[]` keeps every year."""
    jump_off: Literal["fitted", "observed"] = "fitted"
    """Which of the last ordinary year's rates the six fitted models start from."""
    paths: int = Field(1000, ge=100, le=10_000)
    """How many futures to simulate."""
    refits: int = Field(100, ge=10, le=1000)
    """How often a model is fitted again to redrawn deaths, for the error in its parameters."""
    level: float = Field(0.95, gt=0, lt=1)
    """The coverage of all intervals."""
    interest: Interest | None = None
    """A yearly rate of interest, such as 0.023. It adds `annuity_due` and `insurance`."""
    at_ages: Ages | None = None
    """The ages of life expectancies and annuities. If not given, the first age and 65."""
    closure: Text = AUTOMATIC_LAW
    """The law that carries each table on from the last age fitted."""
    end_age: int = Field(110, ge=100, le=120)
    """Where such a table has its open group."""
    origins: int = Field(4, ge=1, le=50)
    """How many forecasts the back-test makes, each from the data up to one past year."""
    origin_step: int = Field(5, ge=1, le=50)
    """The years between those origins."""
    holdout: int = Field(10, ge=1, le=50)
    """How many years ahead each of them is scored."""

    def needed_laws(self) -> list[str]:
        return [self.closure]

    @model_validator(mode="after")
    def _has_its_ages(self) -> Self:
        if self.at_ages and max(self.at_ages) > self.end_age:
            raise ValueError(f"`at_ages` go beyond `end_age`, which is {self.end_age}")
        return self
