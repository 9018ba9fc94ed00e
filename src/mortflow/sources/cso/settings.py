"""Settings for the Central Statistics Office of Ireland."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, StringConstraints

from mortflow.config.fields import listed
from mortflow.config.source import SourceSettings

TABLE_CODE = r"[A-Z][A-Z0-9]{2,19}"


class Settings(SourceSettings):
    """Tables of Ireland's Central Statistics Office, as JSON-stat, CSV or PX."""

    source: Literal["cso"]
    """Reads life tables, or deaths together with the population."""
    path: Path = Path("cso")
    """One file, or a folder with files named after `tables`."""
    tables: Annotated[
        list[Annotated[str, StringConstraints(pattern=f"^{TABLE_CODE}$")]], BeforeValidator(listed)
    ] = Field(default=[])
    """The codes of the tables in the folder: `VSA32`, or one of deaths and one of population."""
    download: bool = False
    """Fetch tables that are not under `path`."""

    def expected_schedules(self) -> int:
        return 4 * (len(self.sex) if self.sex else 2)
