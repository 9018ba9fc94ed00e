"""Settings of the built-in cohort."""

from typing import Literal

from mortflow.config.source import SourceSettings


class Settings(SourceSettings):
    """Americans born in 1893, from age 80, as counted in the Social Security Death Index."""

    source: Literal["builtin"]
    """Needs no file and no network."""

    def holds_cohort_counts(self) -> bool:
        return True
