"""A study as plain data, which a rule's `params` can carry to a job."""

import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mortflow.config.study import Part, StudySettings
from mortflow.laws import formulas
from mortflow.laws.law import Law
from mortflow.laws.registry import find_laws
from mortflow.sources.law_files import read_laws
from mortflow.studies.kinds import Kind, find_kind
from mortflow.studies.study import Study
from mortflow.tables.artefacts import read_dataset
from mortflow.tables.dataset import Dataset
from mortflow.tables.results import Results
from mortflow.tables.run import Run


@dataclass(frozen=True)
class StudySpec:
    run_folder: str
    name: str
    given: dict[str, Any]
    """The settings that the config gives and this job may see."""
    law_files: list[str]
    kind_folder: str | None
    """Of a user's own kind."""
    seed: int | None = None
    part_class: str = ""
    part: dict[str, Any] = field(default_factory=dict)

    @property
    def kind(self) -> Kind:
        return find_kind(self.given["kind"], self.kind_folder)

    @property
    def settings(self) -> StudySettings:
        return self.kind.settings.model_validate(self.given)

    def typed_part(self) -> Part:
        model: type[Part] = pkgutil.resolve_name(self.part_class)
        return model.model_validate(self.part)

    def laws(self) -> dict[str, Law]:
        names = [name for group in self.settings.law_names().values() for name in group]
        return find_laws(names, read_laws(map(Path, self.law_files)))

    def checked_study(self, read: Mapping[str, Dataset] | None = None) -> Study[StudySettings]:
        """The study with its data, once it has accepted them. `read` has data sets by name."""
        settings = self.settings
        datasets = {
            setting: read[name] if read else read_dataset(self._file(name))
            for setting, name in settings.datasets().items()
        }
        study = Study(self.name, settings, self.seed or 0, datasets, self.laws())
        with self.kind.answering_for("check"):
            self.kind.check(study)
        return study

    def results(self) -> Results[StudySettings]:
        """The study as it stands on disk."""
        equations = {name: formulas.latex(law) for name, law in self.laws().items()}
        own = Path(self.kind_folder) if self.kind_folder else None
        folder = Path(self.run_folder)
        return Results(folder, self.name, self.settings, self.seed or 0, equations, own)

    def _file(self, dataset: str) -> Path:
        return Path(self.run_folder, "data", f"{dataset}.parquet")


def finished_run(contents: Mapping[str, Any]) -> Run:
    """The run that `Plan.contents` describes."""
    results = [StudySpec(**spec).results() for spec in contents["studies"]]
    return Run(Path(contents["folder"]), results, contents["datasets"], contents["manuscripts"])
