"""Settings of a data set that a study makes."""

from typing import Literal

from mortflow.config.fields import Name, Text
from mortflow.config.source import SourceSettings


class Settings(SourceSettings):
    """The life tables that a study of this config makes, such as a graduation or a forecast."""

    source: Literal["study"]
    """Studies that read it run after that study, and again when its tables change."""
    study: Name
    """The name of the study."""
    table: Text = "life_tables"
    """Which of its tables, such as `cohort_life_tables` of a forecast."""
