"""What a study's job is told."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from mortflow.config.study import StudySettings
from mortflow.laws import formulas
from mortflow.laws.law import Law
from mortflow.laws.registry import find_laws
from mortflow.sources.law_files import read_laws
from mortflow.studies.kinds import BUILT_IN
from mortflow.studies.study import Study
from mortflow.tables.artefacts import read_dataset
from mortflow.tables.results import Results


@dataclass(frozen=True)
class Order:
    run_folder: str
    name: str
    given: dict[str, Any]
    """The study's settings."""
    seed: int
    law_files: list[str]

    def to_json(self) -> str:
        return json.dumps(asdict(self), sort_keys=False)

    @classmethod
    def from_json(cls, text: str) -> "Order":
        return cls(**json.loads(text))

    @property
    def settings(self) -> StudySettings:
        return BUILT_IN[self.given["kind"]].settings.model_validate(self.given)

    def laws(self) -> dict[str, Law]:
        names = [name for group in self.settings.law_names().values() for name in group]
        return find_laws(names, read_laws(map(Path, self.law_files)))

    def study(self) -> Study[StudySettings]:
        """The study with its data read, ready to compute."""
        settings = self.settings
        datasets = {
            setting: read_dataset(Path(self.run_folder, "data", f"{name}.parquet"))
            for setting, name in settings.datasets().items()
        }
        return Study(self.name, settings, self.seed, datasets, self.laws())

    def results(self) -> Results[StudySettings]:
        """The study as it stands on disk."""
        equations = {name: formulas.latex(law) for name, law in self.laws().items()}
        return Results(Path(self.run_folder), self.name, self.settings, self.seed, equations)
