"""Settings of the simulated pension portfolio."""

from typing import Literal

from pydantic import Field

from mortflow.config.source import SourceSettings


class Settings(SourceSettings):
    """Invented pensioners followed from 2015 to 2019, with `sex`, `pension` and `amount`."""

    source: Literal["simulated_portfolio"]
    """Needs no file and no network. Every result from it is labelled as simulated."""
    lives: int = Field(50_000, ge=10, le=5_000_000)
    """The number of pensioners."""
    seed: int = Field(1, ge=0)
    """Another seed gives another portfolio with the same mortality."""

    def holds_records(self) -> bool:
        return True
