"""The checked config, and what the rules need to know of it before any job starts."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from mortflow.config.problems import Problems
from mortflow.config.source import SourceSettings
from mortflow.config.study import Parts
from mortflow.errors import MortflowError
from mortflow.laws.law import Law
from mortflow.laws.registry import find_laws
from mortflow.reports.manuscripts.text import ManuscriptText
from mortflow.runs.config import RunConfig, parse_config
from mortflow.runs.config_file import ConfigFiles, whole_numbers
from mortflow.runs.study_spec import StudySpec
from mortflow.sources.law_files import laws_with_files
from mortflow.sources.registry import source_reader
from mortflow.sources.study.settings import Settings as FromStudy
from mortflow.studies.kinds import Kind

_FOR_THE_PAPER = frozenset({"title", "author"})


@dataclass(frozen=True)
class PlannedManuscript:
    files: list[Path]
    """Its text, then its pictures and bibliographies."""
    studies: list[str]
    """Those that it quotes."""


@dataclass(frozen=True)
class Plan:
    config: RunConfig
    source_files: Mapping[str, list[Path]]
    """What each data set reads, but for those that a study makes."""
    own_laws: Mapping[str, Path]
    """The file of each of the user's laws."""
    manuscripts: Mapping[str, PlannedManuscript]

    @property
    def folder(self) -> str:
        return f"results/{self.config.run}"

    def kind(self, study: str) -> Kind:
        return self.config.kinds[self.config.studies[study].kind]

    def downloads(self, dataset: str) -> bool:
        return bool(getattr(self.config.datasets[dataset], "download", False))

    def dataset_file(self, dataset: str) -> str:
        return f"{self.folder}/data/{dataset}.parquet"

    def made_by_studies(self) -> dict[str, FromStudy]:
        """The data sets that are a study's life tables."""
        datasets = self.config.datasets.items()
        return {name: source for name, source in datasets if isinstance(source, FromStudy)}

    def source_table(self, dataset: str) -> str:
        """The study's table that such a data set is made from."""
        source = self.made_by_studies()[dataset]
        return next(f for f in self.table_files(source.study) if Path(f).stem == source.table)

    def cohort_datasets(self) -> list[str]:
        """The data sets that get cohort life tables."""
        studies = self.config.studies.values()
        needed = {name for s in studies if s.needs_cohorts for name in s.datasets().values()}
        datasets = self.config.datasets.items()
        return [name for name, source in datasets if source.holds_cohort_counts() or name in needed]

    def parts(self, study: str) -> Parts:
        settings = self.config.studies[study]
        sources = [self.config.datasets[name] for name in settings.datasets().values()]
        with self.kind(study).answering_for("Settings"):
            return settings.checked_parts(sources[0].expected_schedules() if sources else 1)

    def study_data(self, study: str) -> list[str]:
        names = dict.fromkeys(self.config.studies[study].datasets().values())
        return [self.dataset_file(name) for name in names]

    def part_folders(self, study: str) -> list[str]:
        return [f"{self.folder}/{study}/parts/{part}" for part in self.parts(study)]

    def table_files(self, study: str) -> list[str]:
        files = self.config.studies[study].files()
        return [f"{self.folder}/{study}/tables/{file}" for file in files]

    def figure_folders(self, study: str) -> list[str]:
        """One, or none for a study that draws nothing."""
        return [f"{self.folder}/{study}/figures"] if self.kind(study).file("draw") else []

    def paper_files(self, study: str) -> list[str]:
        endings = ("pdf", "html", "docx", "json") if self.kind(study).notebook.is_file() else ()
        return [f"{self.folder}/{study}/report.{ending}" for ending in endings]

    def law_files(self, study: str) -> list[Path]:
        """The user's files that define a law which this study names."""
        names = self._law_names(study)
        return list(dict.fromkeys(self.own_laws[name] for name in names if name in self.own_laws))

    def built_in_laws(self, study: str) -> list[Law]:
        names = [name for name in self._law_names(study) if name not in self.own_laws]
        return list(find_laws(names).values())

    def seed(self, study: str) -> int | None:
        """None if the study draws no random numbers."""
        return self.config.seed if self.config.studies[study].draws() else None

    def settings_read(self, study: str, stage: str, *, defaults: bool = True) -> dict[str, Any]:
        """The settings that one stage (part, tables, figures or paper) of a study can see."""
        settings = self.config.studies[study]
        unread = {"paper": frozenset(), "part": _FOR_THE_PAPER | settings.summary_only}
        left_out = set(unread.get(stage, _FOR_THE_PAPER))
        return settings.model_dump(
            mode="json", by_alias=True, exclude=left_out, exclude_unset=not defaults
        )

    def spec(self, study: str, stage: str) -> StudySpec:
        """What one stage of a study is told."""
        given, kind = self.settings_read(study, stage, defaults=False), self.kind(study)
        laws = [str(path) for path in self.law_files(study)]
        own = str(kind.folder) if kind.own else None
        return StudySpec(self.folder, study, given, laws, own, self.seed(study))

    def contents(self) -> dict[str, Any]:
        """What the jobs on a whole run are told; see `study_spec.finished_run`."""
        studies = [asdict(self.spec(study, "tables")) for study in self.config.studies]
        return {
            "folder": self.folder,
            "studies": studies,
            "datasets": list(self.config.datasets),
            "manuscripts": list(self.manuscripts),
        }

    def _law_names(self, study: str) -> list[str]:
        return [name for group in self.config.studies[study].law_names().values() for name in group]


def make_plan(paths: Sequence[str | Path], config: Mapping[str, Any] | None = None) -> Plan:
    """Check everything that can be checked without reading data.

    `config` is Snakemake's. The files then only give each setting's line and spelling.
    """
    files = ConfigFiles(list(map(Path, paths)), config)
    checked = parse_config(files.content, files.locate)
    problems = Problems(files.locate)
    for path, typed in whole_numbers(checked.dumped(), files.thousands).items():
        remedy = f"Write {typed.replace('.', '')}, or {typed.partition('.')[0]}."
        problems.add(path, f"{typed} could mean two different whole numbers.", remedy)
    located = laws_with_files(checked.law_files)
    own = {name: law for name, (_, law) in located.items()}
    for name, study in checked.studies.items():
        for setting, laws in study.law_names().items():
            try:
                find_laws(laws, own)
            except MortflowError as error:
                problems.add(("studies", name, setting), error.cause, error.remedy)
    source_files = {}
    for name, source in checked.datasets.items():
        if isinstance(source, FromStudy):
            continue
        try:
            source_files[name] = _source_files(source)
        except MortflowError as error:
            problems.add(("datasets", name), str(error))
    if problems:
        raise problems.error()
    homes = {name: path for name, (path, _) in located.items()}
    manuscripts = {name: _manuscript(path, checked) for name, path in checked.manuscripts.items()}
    return Plan(checked, source_files, homes, manuscripts)


def _manuscript(path: Path, config: RunConfig) -> PlannedManuscript:
    """Its job says if a name or a file is unknown."""
    text = ManuscriptText(path)
    named = {quote.study for quote in text.quotes()}
    files = dict.fromkeys([path, *text.pictures(), *text.bibliographies()])
    studies = [study for study in config.studies if study in named]
    return PlannedManuscript([file for file in files if file.is_file()], studies)


def _source_files(source: SourceSettings) -> list[Path]:
    files = source_reader(source.source).files(source)
    for path in files:
        if not path.exists() and not getattr(source, "download", False):
            remedy = (
                "A relative path starts from `data_dir`, which is the working folder unless set."
            )
            raise MortflowError("there is no such file.", place=str(path), remedy=remedy)
    return files
