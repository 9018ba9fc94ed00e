"""What a study is given, and what it gives back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np
import pandas as pd

from mortflow.config.study import StudySettings
from mortflow.laws.law import Law
from mortflow.seeds import generator
from mortflow.tables.artefacts import Table
from mortflow.tables.dataset import Dataset

S_co = TypeVar("S_co", bound=StudySettings, covariant=True)

Tables = dict[str, Table]
"""Tables by name, without a file ending."""

PartTables = Sequence[Mapping[str, pd.DataFrame]]
"""What each part returned, in order. In a run, a table is read from disk when it is looked up."""


@dataclass(frozen=True)
class Study(Generic[S_co]):
    name: str
    settings: S_co
    seed: int
    datasets: Mapping[str, Dataset] = field(default_factory=dict)
    """By the setting that names each, such as "dataset"."""
    laws: Mapping[str, Law] = field(default_factory=dict)
    """Those that the settings name, built-in or the user's own."""
    file: str | None = None
    """The file that a command was given, when the study is not part of a run."""

    @property
    def place(self) -> str:
        """The place to name in an error."""
        return self.file or f'study "{self.name}"'

    def random(self, *key: object) -> np.random.Generator:
        """The stream for one purpose and one block or schedule of this study."""
        return generator(self.seed, self.name, *key)


def gather(parts: PartTables, name: str) -> pd.DataFrame:
    """One table from all the parts that made it."""
    return pd.concat([part[name] for part in parts if name in part], ignore_index=True)
