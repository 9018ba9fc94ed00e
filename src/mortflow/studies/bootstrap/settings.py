"""Settings of the parametric bootstrap."""

from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from mortflow.config.blocks import block_parts
from mortflow.config.comparison import OneCohort
from mortflow.config.fields import Bounds, Name, ObjectiveName, Span
from mortflow.config.study import Parts, StudySettings

NEGLIGIBLE_BIAS = 0.05
"""The largest relative bias that Octavo, Ong Oh and Jos (2016) call negligible."""
PRECISE_CV = 0.10
"""The largest coefficient of variation that they call precise."""
EXTRAPOLATED = 0.05
"""The share of a life expectancy that may lie beyond the fitted ages before the paper says so."""

_SCHEDULES_PER_SHARD = 60


class Settings(StudySettings):
    """The bias and precision of a fitted law, by parametric bootstrap (Octavo and others 2016)."""

    kind: Literal["bootstrap"]
    """Fits each schedule, draws tables from the fit, and fits those."""
    dataset: Name
    """A data set of counts or life tables. For given parameters, use the source `parameters`."""
    law: str = "siler"
    """The law to fit, built-in or your own."""
    objective: ObjectiveName | None = None
    """What each fit minimises. If not given, the best that the data allow: a likelihood for
    counts, and the paper's `relative_squares` for a table of q."""
    ages: Span = Bounds(0, 99)
    """The ages to fit."""
    age_origin: float = 0
    """Parameters refer to z = age - `age_origin`."""
    radix: Annotated[int, Field(ge=1, le=10**12)] | None = None
    """Lives in each drawn table. If not given, tables are as large as the data's counts, and
    hold the paper's 20,000 lives where there are none."""
    histories: Annotated[int, Field(ge=2, le=10_000_000)] = 1000
    """Tables drawn for each schedule. Raising it keeps those already computed."""
    level: Annotated[float, Field(ge=0.5, le=0.99)] = 0.95
    """The coverage of percentile intervals."""
    example: OneCohort = OneCohort()
    """The schedule that the paper shows in full. The first if not given."""

    summary_only: ClassVar[frozenset[str]] = frozenset({"histories", "level", "example"})

    def law_names(self) -> dict[str, list[str]]:
        return {"law": [self.law]}

    def parts(self, schedules: int) -> Parts:
        return block_parts(self.histories, schedules, _SCHEDULES_PER_SHARD)

    def tables(self) -> Mapping[str, str]:
        return {
            "fits.csv": "each schedule's fit, how its tables were drawn, and how their fits ended",
            "estimates.csv": "bias, standard error and interval of each parameter and measure",
            "overview.csv": "in how many schedules each parameter is biased or imprecise",
            "rates.csv": "observed and fitted q with intervals, by age group",
            "curves.csv": "hazard and survival with intervals, and Siler's three components",
            "sample.parquet": "the estimates from the example's first 500 tables",
            "draws.parquet": "the estimates, loss and status from every drawn table",
            "histories.parquet": "every drawn table",
        }
