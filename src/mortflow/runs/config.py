"""The whole config file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, Field

from mortflow.config.fields import Model, Name, listed
from mortflow.config.problems import Locate, Problems
from mortflow.config.source import SourceSettings
from mortflow.config.study import StudySettings
from mortflow.sources.registry import SOURCES, source_settings
from mortflow.studies.kinds import BUILT_IN
from mortflow.suggestions import suggest

M = TypeVar("M", bound=Model)

# What else lives beside a study's folder, and beside a run's.
_RESERVED_STUDIES = {"data", "logs", "benchmarks", "latex"}
_RESERVED_RUNS = {"versions"}

_Path = Annotated[Path, BeforeValidator(lambda value: str(value) if type(value) is int else value)]
_Entries = Annotated[dict[Name, Any], BeforeValidator(lambda value: {} if value is None else value)]


class TopLevel(Model):
    """The top level of the config file."""

    run: Name = "default"
    """Results go to `results/<run>/`."""
    seed: Annotated[int, Field(ge=0, strict=True)] = 1
    """All random numbers follow from it."""
    data_dir: _Path = Path()
    """Relative paths of data sets start here, and this starts from the working folder."""
    laws: Annotated[list[_Path], BeforeValidator(listed)] = []
    """Python files that define your own laws, which any study can then name."""
    ledger: bool = False
    """Compare the results with the figures that the five replicated papers print."""
    datasets: _Entries = {}
    """Data sets by name, each with a `source`."""
    studies: _Entries = {}
    """Studies by name, each with a `kind`."""


@dataclass(frozen=True)
class RunConfig:
    run: str
    seed: int
    ledger: bool
    law_files: list[Path]
    datasets: Mapping[str, SourceSettings]
    studies: Mapping[str, StudySettings]


def parse_config(content: Any, locate: Locate) -> RunConfig:
    """Check a config, and raise one error that lists every problem found."""
    problems = Problems(locate)
    top = problems.validate(TopLevel, content, ())
    if top is None:
        raise problems.error()
    datasets = _entries(problems, top, "datasets", "source", SOURCES, source_settings)
    studies = _entries(
        problems, top, "studies", "kind", tuple(BUILT_IN), lambda kind: BUILT_IN[kind].settings
    )
    _check_names(problems, top)
    for name, study in studies.items():
        for setting, dataset in study.datasets().items():
            if dataset not in top.datasets:
                cause = f'there is no data set "{dataset}" under `datasets`.'
                problems.add(("studies", name, setting), cause, suggest(dataset, top.datasets))
    if problems:
        raise problems.error()
    placed = {name: settings.under(top.data_dir) for name, settings in datasets.items()}
    law_files = [path.expanduser() for path in top.laws]
    return RunConfig(top.run, top.seed, top.ledger, law_files, placed, studies)


def _entries(
    problems: Problems,
    top: TopLevel,
    section: str,
    tag: str,
    choices: tuple[str, ...],
    model_of: Callable[[str], type[M]],
) -> dict[str, M]:
    """Each entry of a section, checked by the model that its `tag` names."""
    checked = {}
    for name, entry in getattr(top, section).items():
        path = (section, name)
        if not isinstance(entry, Mapping) or tag not in entry:
            remedy = f"Add `{tag}:` with one of {', '.join(choices)}."
            problems.add(path, f"it has no `{tag}`.", remedy)
        elif entry[tag] not in choices:
            cause = f'there is no {tag} "{entry[tag]}".'
            problems.add((*path, tag), cause, suggest(str(entry[tag]), choices))
        elif (settings := problems.validate(model_of(entry[tag]), entry, path)) is not None:
            checked[name] = settings
    return checked


def _check_names(problems: Problems, top: TopLevel) -> None:
    if not top.datasets and not top.studies:
        remedy = "Name data under `datasets` and work under `studies`; `mortflow init` shows how."
        problems.add((), "there is nothing to do.", remedy)
    if top.run.lower() in _RESERVED_RUNS:
        problems.add(("run",), f'"{top.run}" is taken by mortflow.', "Choose another name.")
    for section, taken in (("datasets", set()), ("studies", set(_RESERVED_STUDIES))):
        for name in getattr(top, section):
            if name.lower() in taken:
                cause = f'"{name}" is taken, by mortflow or by a name that differs only in case.'
                problems.add((section, name), cause, "Choose another name.")
            taken.add(name.lower())
