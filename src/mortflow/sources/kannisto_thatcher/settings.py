"""Settings for the Kannisto-Thatcher database."""

from pathlib import Path
from typing import Literal, Self

from pydantic import model_validator

from mortflow.config.generations import CohortSettings


class Settings(CohortSettings):
    """Deaths and survivors from age 80 in the Kannisto-Thatcher Database on Old Age Mortality."""

    source: Literal["kannisto_thatcher"]
    """Populations are named in English: `Denmark`, `West Germany`, `England and Wales`."""
    path: Path = Path("kt")
    """One file, or a folder or zip of files under their own names, such as `fdenma.txt`."""
    download: bool = False
    """Fetch files that are not under `path`."""

    @model_validator(mode="after")
    def _knows_what_to_fetch(self) -> Self:
        if self.download and not self.named_populations():
            raise ValueError("`download` needs `populations`, such as [Denmark, Sweden]")
        return self
