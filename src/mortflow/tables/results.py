"""A finished study on disk, as its figures, its paper and the ledger see it."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

import pandas as pd

from mortflow.config.study import StudySettings
from mortflow.suggestions import suggest
from mortflow.tables.artefacts import read_dataset, read_table
from mortflow.tables.dataset import Dataset

S_co = TypeVar("S_co", bound=StudySettings, covariant=True)


@dataclass(frozen=True)
class Results(Generic[S_co]):
    run_folder: Path
    name: str
    settings: S_co
    seed: int
    formulas: Mapping[str, str]
    """The LaTeX formula of each law that the settings name."""
    own_kind: Path | None = None
    """The folder of a user's own kind of study."""

    @property
    def folder(self) -> Path:
        return self.run_folder / self.name

    def table(self, name: str) -> pd.DataFrame:
        """One of the study's tables, by its file name without the ending."""
        files = {Path(file).stem: file for file in self.settings.tables()}
        if name not in files:
            raise LookupError(f'the study has no table "{name}". {suggest(name, files)}')
        return read_table(self.folder / "tables" / files[name])

    def dataset(self, setting: str = "dataset") -> Dataset:
        """The data set that `setting` names."""
        name = self.settings.datasets()[setting]
        return read_dataset(self.run_folder / "data" / f"{name}.parquet")
