"""Settings of the Monte Carlo study of fitted laws."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, PlainValidator, WithJsonSchema, model_validator

from mortflow.config.blocks import block_parts
from mortflow.config.comparison import OneCohort
from mortflow.config.fields import Bounds, Model, Name, ObjectiveName, Span, listed
from mortflow.config.study import Parts, StudySettings

RAW = "D/N"
"""What the tables call deaths over survivors, beside the fitted models."""

SIGNIFICANCE = 0.01
"""The level of the paired tests between models, after Bonferroni's correction."""
NOISY_TRUTH = 0.10
"""A true q whose relative standard error is above this says little about its population."""

_YEARS_BEYOND = 6
_LAST_FITTED_YEARS = 5
_SCHEDULES_PER_SHARD = 8


class LawChoice(Model):
    """A law, fitted in another way than the study's `objective` and `ages` say."""

    law: str
    """Its name."""
    objective: Literal[ObjectiveName, "linear"] | None = None
    """Any objective, or for `kannisto` also `linear`: logit(-ln p) regressed on age."""
    ages: Span | None = None
    """The ages to fit."""

    @model_validator(mode="after")
    def _has_a_linear_form(self) -> Self:
        if self.objective == "linear" and self.law != "kannisto":
            raise ValueError("only `kannisto` has a linear form")
        return self


class Fitted(NamedTuple):
    """A model: a law and how it is fitted."""

    name: str
    """The law's name, then whatever departs from the study's own objective and ages."""
    law: str
    objective: str
    ages: Bounds


def _radix(value: Any) -> int | str:
    if value == "own" or (type(value) is int and 1 <= value <= 10**12):
        return str(value) if value == "own" else int(value)
    raise ValueError(f'"{value}" is not a radix; write a whole number such as 300000, or `own`')


_Radix = Annotated[
    int | str,
    PlainValidator(_radix),
    WithJsonSchema({"anyOf": [{"type": "integer", "minimum": 1}, {"const": "own"}]}),
]
_NameOrChoice = Annotated[
    LawChoice,
    BeforeValidator(
        lambda value: {"law": value} if isinstance(value, str) else value,
        json_schema_input_type=str | LawChoice,
    ),
]
_THESIS_LAWS = [LawChoice(law="logistic_k"), LawChoice(law="logistic_g")]
_THESIS_RADIXES: list[int | str] = ["own", 300_000]


class Settings(StudySettings):
    """How far fitted laws can be trusted in a cohort of a given size, by drawing and refitting."""

    kind: Literal["life_table_simulation"]
    """Takes each schedule's probabilities of dying as the truth."""
    dataset: Name
    """A data set of counts or life tables."""
    laws: Annotated[list[_NameOrChoice], BeforeValidator(listed), Field(min_length=1)] = (
        _THESIS_LAWS
    )
    """The laws to fit: names, or entries such as `{law: kannisto, objective: binomial}`."""
    objective: ObjectiveName = "squares"
    """What each fit minimises."""
    ages: Span = Bounds(80, 99)
    """The ages to fit."""
    predicted_ages: Span | None = None
    """The ages to draw and predict. If not given, the fitted ones and the six after `ages`."""
    age_origin: float = 0
    """Parameters refer to z = age - `age_origin`."""
    radixes: Annotated[list[_Radix], BeforeValidator(listed), Field(min_length=1)] = _THESIS_RADIXES
    """Lives at the first age. `own` is the data's number alive there, or 100,000 without one."""
    histories: Annotated[int, Field(ge=2, le=10_000_000)] = 1500
    """Tables drawn at each radix. Raising it keeps those already computed."""
    bounded: bool = True
    """Keep parameters within their laws' ranges. Otherwise they may turn negative."""
    example: OneCohort = OneCohort()
    """The schedule that the paper shows in full. The first if not given."""

    summary_only: ClassVar[frozenset[str]] = frozenset({"histories", "example"})

    @model_validator(mode="after")
    def _predicts_what_it_fits(self) -> Self:
        drawn = self.drawn_ages()
        for model in self.models():
            if model.ages.first < drawn.first or model.ages.last > drawn.last:
                raise ValueError(
                    f"`predicted_ages` ({drawn}) must include the fitted ages ({model.ages})"
                )
        return self

    def models(self) -> list[Fitted]:
        found = []
        for choice in self.laws:
            objective, ages = choice.objective or self.objective, choice.ages or self.ages
            words = [choice.law]
            if objective != self.objective:
                words.append(objective)
            if ages != self.ages:
                words.append(str(ages))
            found.append(Fitted(" ".join(words), choice.law, objective, ages))
        return list(dict.fromkeys(found))

    def rivals(self) -> list[Fitted]:
        """The models that are ranked. One that saw other ages does not compete in extrapolation."""
        return [model for model in self.models() if model.ages == self.ages] or self.models()

    def drawn_ages(self) -> Bounds:
        fitted = [age for model in self.models() for age in model.ages]
        usual = Bounds(min(self.ages.first, *fitted), max(self.ages.last + _YEARS_BEYOND, *fitted))
        return self.predicted_ages or usual

    def bands(self) -> dict[str, Bounds]:
        """The ranges over which results are averaged. Some may hold no age."""
        (first, last), drawn = self.ages, self.drawn_ages()
        bands = {
            "fitted": self.ages,
            "below": Bounds(drawn.first, first - 1),
            "beyond": Bounds(last + 1, drawn.last),
        }
        if last - first >= _LAST_FITTED_YEARS:
            bands["fitted_early"] = Bounds(first, last - _LAST_FITTED_YEARS)
            bands["fitted_late"] = Bounds(last - _LAST_FITTED_YEARS + 1, last)
        return bands

    def law_names(self) -> dict[str, list[str]]:
        return {"laws": list(dict.fromkeys(choice.law for choice in self.laws))}

    def parts(self, schedules: int) -> Parts:
        return block_parts(self.histories, schedules, _SCHEDULES_PER_SHARD)

    def tables(self) -> Mapping[str, str]:
        return {
            "true_fits.csv": "each model fitted to the true probabilities",
            "by_age.csv": "mean, spread and error of the predicted q, by radix, model and age",
            "averages.csv": "those errors averaged over ranges of age",
            "parameters.csv": "the range, mean, spread and percentiles of each parameter",
            "statuses.csv": "how many fits ended with each status",
            "comparisons.csv": "differences between models, paired by history",
            "rankings.csv": "the models in order of error, and the checks on that order",
            "left_out.csv": "ages or schedules that cannot serve as the truth, and why",
            "starts.csv": "fits from a grid of starting values",
            "sample.parquet": "the estimates of the example's first 500 histories",
            "histories.parquet": "every drawn table",
            "estimates.parquet": "every history's parameters, loss and status",
            "predictions.parquet": "every history's predicted q",
            "troubled.parquet": "the tables on which a model failed or ran off",
        }
