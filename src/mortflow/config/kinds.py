"""The sources and kinds of study that exist: one module of settings each."""

import importlib
import pkgutil
from types import ModuleType

from mortflow.config import sources, studies
from mortflow.config.source import SourceSettings
from mortflow.config.study import StudySettings


def _names(package: ModuleType) -> tuple[str, ...]:
    return tuple(module.name for module in pkgutil.iter_modules(package.__path__))


SOURCES = _names(sources)
KINDS = _names(studies)


def source_settings(source: str) -> type[SourceSettings]:
    found: type[SourceSettings] = importlib.import_module(f"{sources.__name__}.{source}").Settings
    return found


def study_settings(kind: str) -> type[StudySettings]:
    found: type[StudySettings] = importlib.import_module(f"{studies.__name__}.{kind}").Settings
    return found
