"""Settings of the `records` source."""

from datetime import date
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from mortflow.config.fields import Names, Text
from mortflow.config.tabular import TabularSettings

_SYNONYMS = {"dead": "died", "death": "died", "censored": "alive", "withdrawn": "alive"}


def _usual_word(outcome: Any) -> Any:
    return _SYNONYMS.get(outcome.lower(), outcome.lower()) if isinstance(outcome, str) else outcome


Outcome = Annotated[Literal["died", "alive"], BeforeValidator(_usual_word)]
Unit = Literal["years", "months", "days"]
PER_YEAR = {"years": 1.0, "months": 12.0, "days": 365.25}


class Settings(TabularSettings):
    """One row per life: `entry`, `exit` and `died`, as ages, or as dates with `birth`."""

    source: Literal["records"]
    start: date | None = None
    """The first day of the study, for records with dates."""
    end: date | None = None
    """The last day of the study. With it, those still observed need no date of exit."""
    unit: Unit = "years"
    """The unit of ages. A year has 12 months, or 365.25 days."""
    duration_unit: Unit | None = None
    """The unit of the time followed, if it is not that of the ages."""
    whole_ages: Literal["exact", "last_birthday"] | None = None
    """What ages without fractions mean. If not given, they are read as exact, with a warning."""
    whole_durations: Literal["exact", "completed"] | None = None
    """What durations without fractions mean. With `completed`, 3 is from 3 up to 4."""
    status_codes: dict[Text, Outcome] = {}
    """What each code in the column `died` stands for, as in `{1: died, 2: alive, 3: died}`."""
    keep_columns: Names = []
    """Columns to keep although they differ on most rows, such as a measured covariate."""
    dates: Literal["day_first", "month_first", "serial"] | None = None
    """How to read 03/04/1950 when no other date shows it, or `serial` for Excel's day numbers."""
    drop_invalid: bool = False
    """Leave out, with a warning, rows that leave before they enter or have no age at all."""
    any_rates: bool = False
    """Do not warn of death rates that no population has, such as those of patients."""
    as_counts: bool = False
    """Sum the records to deaths and exposure by age, for the studies that take counts."""

    def holds_records(self) -> bool:
        return not self.as_counts
