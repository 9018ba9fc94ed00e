"""Settings for the United Nations' abridged tables."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from mortflow.config.fields import listed
from mortflow.config.source import SourceSettings


class Settings(SourceSettings):
    """Death rates of World Population Prospects, or the UN's model life tables."""

    source: Literal["un"]
    """The layout is recognised from the column names."""
    path: Annotated[list[Path], BeforeValidator(listed), Field(min_length=1)]
    """A file or a list. A file of rates tells its sex by its name, `mxF...` or `mxM...`, or else
    by `sex`."""
    e0: Annotated[list[float], BeforeValidator(listed)] = Field(default=[])
    """Of model life tables, those with these life expectancies at birth. All if not given."""

    def expected_schedules(self) -> int:
        periods = (self.years.last - self.years.first) // 5 + 1 if self.years else 30
        return len(self.e0) or periods * len(self.path) * len(self.populations or [""])
