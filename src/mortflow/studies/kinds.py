"""Find a kind of study by its name, and import each of its files only when that is needed."""

import importlib
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from mortflow.bundle import ROOT
from mortflow.config.study import Part, StudySettings

if TYPE_CHECKING:
    from mortflow.studies.contract import Check, Compute, Draw, Summarise

_FILES = {
    "Settings": ("settings.py",),
    "check": ("suitability.py",),
    "compute": ("parts.py",),
    "summarise": ("tables.py",),
    "draw": ("figures.py", "figures/drawing.py"),
}
"""Where each member of the contract may be."""


@dataclass(frozen=True)
class Kind:
    folder: Path

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def notebook(self) -> Path:
        return ROOT / "notebooks" / f"{self.name}.py"

    @property
    def settings(self) -> type[StudySettings]:
        return cast("type[StudySettings]", self._member("Settings"))

    @property
    def check(self) -> "Check[StudySettings]":
        return self._member("check") if self.file("check") else lambda study: None

    @property
    def compute(self) -> "Compute[StudySettings, Part]":
        return cast("Compute[StudySettings, Part]", self._member("compute"))

    @property
    def summarise(self) -> "Summarise[StudySettings]":
        return cast("Summarise[StudySettings]", self._member("summarise"))

    @property
    def draw(self) -> "Draw[StudySettings]":
        return cast("Draw[StudySettings]", self._member("draw"))

    def file(self, member: str) -> Path | None:
        """The file that defines one member of the contract, if this kind has it."""
        files = (self.folder / name for name in _FILES[member])
        return next((file for file in files if file.is_file()), None)

    def _member(self, name: str) -> Any:
        file = self.file(name)
        assert file, f"{self.name} has no {_FILES[name][0]}"
        module = ".".join(file.relative_to(self.folder.parent).with_suffix("").parts)
        return getattr(importlib.import_module(f"{__package__}.{module}"), name)


BUILT_IN = {
    file.parent.name: Kind(file.parent)
    for file in sorted(Path(__file__).resolve().parent.glob("*/settings.py"))
}
