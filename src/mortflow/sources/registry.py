"""Find a source by its name. Each is a folder with `settings.py` and, for files, `reader.py`."""

import importlib
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, cast

from mortflow.config.source import SourceSettings

if TYPE_CHECKING:
    from mortflow.tables.dataset import Dataset

SOURCES = tuple(sorted(file.parent.name for file in Path(__file__).parent.glob("*/settings.py")))


class Reader(Protocol):
    def files(self, settings: SourceSettings) -> list[Path]:
        """Every file that `read` will open."""

    def read(self, settings: SourceSettings) -> "Dataset":
        """The data, checked."""


def source_settings(source: str) -> type[SourceSettings]:
    module = importlib.import_module(f"{__package__}.{source}.settings")
    return cast(type[SourceSettings], module.Settings)


def source_reader(source: str) -> Reader:
    """The source's reader, with its data held against what is humanly possible."""
    return _Vetting(cast(Reader, importlib.import_module(f"{__package__}.{source}.reader")))


@dataclass(frozen=True)
class _Vetting:
    reader: Reader

    def files(self, settings: SourceSettings) -> list[Path]:
        return self.reader.files(settings)

    def read(self, settings: SourceSettings) -> "Dataset":
        from mortflow.sources.vetting import vetted

        return vetted(self.reader.read(settings), settings)
