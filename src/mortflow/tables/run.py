"""A finished run on disk, as the ledger and the index see it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar, cast

from mortflow.config.study import StudySettings
from mortflow.tables.artefacts import read_dataset
from mortflow.tables.dataset import Dataset
from mortflow.tables.results import Results

S = TypeVar("S", bound=StudySettings)


@dataclass(frozen=True)
class Run:
    folder: Path
    results: Sequence[Results[StudySettings]]
    dataset_names: Sequence[str] = ()
    manuscripts: Sequence[str] = ()

    def studies(self, kind: type[S]) -> list[Results[S]]:
        """The studies of one kind, given by its `Settings` class, in the config's order."""
        return [cast(Results[S], each) for each in self.results if isinstance(each.settings, kind)]

    def dataset(self, name: str) -> Dataset:
        return read_dataset(self.folder / "data" / f"{name}.parquet")
