"""The whole config file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, Field

from mortflow.config.fields import Model, Name, listed
from mortflow.config.problems import KeyPath, Locate, Problems
from mortflow.config.source import SourceSettings
from mortflow.config.study import StudySettings
from mortflow.errors import MortflowError
from mortflow.sources.registry import SOURCES, source_settings
from mortflow.sources.study.settings import Settings as FromStudy
from mortflow.studies.kinds import BUILT_IN, Kind, own_kind
from mortflow.suggestions import suggest

M = TypeVar("M", bound=Model)

# What else lives beside a study's folder, and beside a run's.
RESERVED_STUDIES = {"data", "logs", "benchmarks", "latex"}
_RESERVED_RUNS = {"versions"}
_UNLISTED = {"kind": " The folder of a kind of your own must be listed under `kinds`."}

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
    kinds: Annotated[list[_Path], BeforeValidator(listed)] = []
    """Folders that each hold a kind of study of your own, named as the folder is."""
    ledger: bool = False
    """Compare the results with the figures that the five replicated papers print."""
    datasets: _Entries = {}
    """Data sets by name, each with a `source`."""
    studies: _Entries = {}
    """Studies by name, each with a `kind`."""
    manuscripts: dict[Name, _Path] = {}
    """Your own Markdown files by name. Each is set in `results/<run>/manuscripts/`."""
    own: dict[str, Any] = {}
    """Settings for the rules of your own Snakefile. mortflow does not read them."""


@dataclass(frozen=True)
class RunConfig:
    run: str
    seed: int
    ledger: bool
    law_files: list[Path]
    datasets: Mapping[str, SourceSettings]
    studies: Mapping[str, StudySettings]
    kinds: Mapping[str, Kind]
    manuscripts: Mapping[str, Path]

    def dumped(self) -> dict[str, Any]:
        """The checked values, under the keys that the config has for them."""
        sections: dict[str, Mapping[str, Model]] = {
            "datasets": self.datasets,
            "studies": self.studies,
        }
        return {
            section: {name: entry.model_dump(by_alias=True) for name, entry in entries.items()}
            for section, entries in sections.items()
        }


def parse_config(content: Any, locate: Locate) -> RunConfig:
    """Check a config, and raise one error that lists every problem found."""
    problems = Problems(locate)
    top = problems.validate(TopLevel, content, ())
    if top is None:
        raise problems.error()
    kinds = _kinds(problems, top)

    def check_source(source: str, entry: Any, path: KeyPath) -> SourceSettings | None:
        return problems.validate(source_settings(source), entry, path)

    def check_study(kind: str, entry: Any, path: KeyPath) -> StudySettings | None:
        with kinds[kind].answering_for("Settings"):
            return problems.validate(kinds[kind].settings, entry, path)

    datasets = _entries(problems, top, "datasets", "source", SOURCES, check_source)
    studies = _entries(problems, top, "studies", "kind", tuple(kinds), check_study)
    _check_names(problems, top)
    for name, study in studies.items():
        for setting, dataset in study.datasets().items():
            if dataset not in top.datasets:
                cause = f'there is no data set "{dataset}" under `datasets`.'
                problems.add(("studies", name, setting), cause, suggest(dataset, top.datasets))
    if not problems:
        for name in datasets:
            _check_chain(problems, name, datasets, studies)
    if problems:
        raise problems.error()
    for name, study in studies.items():
        if (own := study.datasets().get("dataset")) and datasets[own].holds_records():
            studies[name] = study.for_records()
    placed = {name: settings.under(top.data_dir) for name, settings in datasets.items()}
    law_files = [path.expanduser() for path in top.laws]
    manuscripts = {name: path.expanduser() for name, path in top.manuscripts.items()}
    return RunConfig(top.run, top.seed, top.ledger, law_files, placed, studies, kinds, manuscripts)


def _kinds(problems: Problems, top: TopLevel) -> dict[str, Kind]:
    """A user's kind hides a built-in one of its name, so that a new release breaks no config."""
    kinds: dict[str, Kind] = {}
    for index, folder in enumerate(top.kinds):
        try:
            kind = own_kind(folder.expanduser())
        except MortflowError as error:
            problems.add(("kinds", index), str(error))
            continue
        if kinds.setdefault(kind.name, kind) != kind:
            problems.add(("kinds", index), f'two folders are named "{kind.name}".', "Rename one.")
    if problems:
        raise problems.error()
    return BUILT_IN | kinds


def _entries(
    problems: Problems,
    top: TopLevel,
    section: str,
    tag: str,
    choices: tuple[str, ...],
    check: Callable[[str, Any, KeyPath], M | None],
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
            problems.add(
                (*path, tag), cause, suggest(str(entry[tag]), choices) + _UNLISTED.get(tag, "")
            )
        elif (settings := check(entry[tag], entry, path)) is not None:
            checked[name] = settings
    return checked


def _check_chain(
    problems: Problems,
    name: str,
    datasets: Mapping[str, SourceSettings],
    studies: Mapping[str, StudySettings],
) -> None:
    """A data set that a study makes must be one of its tables, and not among its own data."""
    if not isinstance(source := datasets[name], FromStudy):
        return
    if source.study not in studies:
        cause = f'there is no study "{source.study}" under `studies`.'
        problems.add(("datasets", name, "study"), cause, suggest(source.study, studies))
        return
    tables = [Path(file).stem for file in studies[source.study].tables()]
    if source.table not in tables:
        cause = f'the study "{source.study}" makes no table "{source.table}".'
        problems.add(("datasets", name, "table"), cause, suggest(source.table, tables))
    needed = list(studies[source.study].datasets().values())
    for earlier in needed:  # the list grows as the chain is followed back
        if isinstance(made := datasets[earlier], FromStudy) and made.study in studies:
            needed += sorted(set(studies[made.study].datasets().values()) - set(needed))
    if name in needed:
        cause = f'the study "{source.study}" cannot make this data set, since it needs it first.'
        problems.add(("datasets", name, "study"), cause, "Give that study other data.")


def _check_names(problems: Problems, top: TopLevel) -> None:
    if not top.datasets and not top.studies:
        remedy = "Name data under `datasets` and work under `studies`; `mortflow init` shows how."
        problems.add((), "there is nothing to do.", remedy)
    if top.run.lower() in _RESERVED_RUNS:
        problems.add(("run",), f'"{top.run}" is taken by mortflow.', "Choose another name.")
    reserved = RESERVED_STUDIES | ({"manuscripts"} if top.manuscripts else set())
    for section, taken in (("datasets", set()), ("studies", reserved), ("manuscripts", set())):
        for name in getattr(top, section):
            if name.lower() in taken:
                cause = f'"{name}" is taken, by mortflow or by a name that differs only in case.'
                problems.add((section, name), cause, "Choose another name.")
            taken.add(name.lower())
