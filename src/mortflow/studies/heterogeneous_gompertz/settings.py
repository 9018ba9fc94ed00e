"""Settings for the heterogeneous Gompertz study."""

from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from mortflow.config.fields import Bounds, Name, Span, listed
from mortflow.config.study import Parts, StudySettings, shards

Forms = Annotated[list[Literal["discrete", "continuous"]], BeforeValidator(listed)]
Objectives = Annotated[list[Literal["log_squares", "poisson"]], BeforeValidator(listed)]


class Settings(StudySettings):
    """How many Gompertz subpopulations explain a mortality curve (Christopher 2022)."""

    kind: Literal["heterogeneous_gompertz"]
    """Takes rates or counts, best over the whole of life."""
    dataset: Name
    """The data set to fit, each schedule separately."""
    ages: Span = Bounds(0, 102)
    """The ages to fit. Shares and initial rates refer to the first of them in the data."""
    groups: int = Field(5, ge=1, le=10)
    """Fit every number of subpopulations from one to this."""
    forms: Forms = Field(["discrete", "continuous"], min_length=1)
    """The forms of the model. The paper leads with the first."""
    objectives: Objectives | None = Field(None, min_length=1)
    """If not given, `log_squares`, and `poisson` too where deaths and exposure are known. The paper
    leads with the first."""
    starts: int = Field(60, ge=2, le=5000)
    """Random starts in each round of the search."""
    q_as_m: bool = False
    """Fit the probabilities q as if they were rates, as Christopher does. Only for replication."""

    def draws(self) -> bool:
        """The starts are always the same, so that the study and `mortflow fit` agree."""
        return False

    def parts(self, schedules: int) -> Parts:
        return shards(schedules, per_shard=4)

    def tables(self) -> Mapping[str, str]:
        return {
            "fits.csv": "one model's fit to one schedule by one objective",
            "subpopulations.csv": "one subpopulation of one fit",
            "frailty.csv": "one parameter of the gamma frailty model",
            "rates.csv": "the observed and fitted rate at one age, for each form's best model",
            "shares.csv": "one subpopulation's share of the living at one age, in those models",
            "checks.csv": "whether the data determine the number of subpopulations, in one form",
            "left_out.csv": "a schedule with too few rates to fit",
        }
