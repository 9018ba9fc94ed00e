"""Find a source by its name. Each is a folder with `settings.py` and `reader.py`."""

import importlib
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, cast

from mortflow.config.source import SourceSettings

if TYPE_CHECKING:
    from mortflow.tables.dataset import Dataset

SOURCES = tuple(sorted(file.parent.name for file in Path(__file__).parent.glob("*/reader.py")))


class Reader(Protocol):
    def files(self, settings: SourceSettings) -> list[Path]:
        """Every file that `read` will open."""

    def read(self, settings: SourceSettings) -> "Dataset":
        """The data, checked."""


def source_settings(source: str) -> type[SourceSettings]:
    module = importlib.import_module(f"{__package__}.{source}.settings")
    return cast(type[SourceSettings], module.Settings)


def source_reader(source: str) -> Reader:
    return cast(Reader, importlib.import_module(f"{__package__}.{source}.reader"))
