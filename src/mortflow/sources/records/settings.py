"""Settings of the `records` source."""

from datetime import date
from typing import Literal

from mortflow.config.tabular import TabularSettings


class Settings(TabularSettings):
    """One row per life: `entry`, `exit` and `died`, as ages, or as dates with `birth`."""

    source: Literal["records"]
    start: date | None = None
    """The first day of the study, for records with dates."""
    end: date | None = None
    """The last day of the study. With it, those still observed need no date of exit."""
    unit: Literal["years", "months", "days"] = "years"
    """The unit of ages and durations. A year has 12 months, or 365.25 days."""
    dates: Literal["day_first", "month_first", "serial"] | None = None
    """How to read 03/04/1950 when no other date shows it, or `serial` for Excel's day numbers."""
    drop_invalid: bool = False
    """Leave out, with a warning, rows that leave before they enter."""
    as_counts: bool = False
    """Sum the records to deaths and exposure by age, for the studies that take counts."""
