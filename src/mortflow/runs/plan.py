"""The checked config, and what the rules need to know of it before any job starts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mortflow import bundle
from mortflow.config.problems import Problems
from mortflow.config.study import Parts
from mortflow.errors import MortflowError
from mortflow.laws.law import Law
from mortflow.laws.registry import built_in, find_laws
from mortflow.runs.config import RunConfig, parse_config
from mortflow.runs.config_file import ConfigFiles
from mortflow.runs.orders import Order
from mortflow.sources.law_files import laws_with_files
from mortflow.sources.registry import source_reader

_FOR_THE_PAPER = frozenset({"title", "author"})


@dataclass(frozen=True)
class Plan:
    config: RunConfig
    source_files: Mapping[str, list[Path]]
    """What each data set reads."""
    own_laws: Mapping[str, Path]
    """The file of each of the user's laws."""

    @property
    def folder(self) -> str:
        return f"results/{self.config.run}"

    def dataset_file(self, dataset: str) -> str:
        return f"{self.folder}/data/{dataset}.parquet"

    def life_table_file(self, dataset: str) -> str:
        return f"{self.folder}/data/{dataset}.life_tables.csv"

    def cohort_datasets(self) -> list[str]:
        """The data sets that get cohort life tables."""
        studies = self.config.studies.values()
        needed = {name for s in studies if s.needs_cohorts for name in s.datasets().values()}
        datasets = self.config.datasets.items()
        return [name for name, source in datasets if source.holds_cohort_counts() or name in needed]

    def parts(self, study: str) -> Parts:
        settings = self.config.studies[study]
        sources = [self.config.datasets[name] for name in settings.datasets().values()]
        return settings.parts(sources[0].expected_schedules() if sources else 1)

    def part_folders(self, study: str) -> list[str]:
        return [f"{self.folder}/{study}/parts/{part}" for part in self.parts(study)]

    def table_files(self, study: str) -> list[str]:
        return [
            f"{self.folder}/{study}/tables/{file}" for file in self.config.studies[study].tables()
        ]

    def law_files(self, study: str) -> list[Path]:
        """The user's files that define a law which this study names."""
        names = self._law_names(study)
        return list(dict.fromkeys(self.own_laws[name] for name in names if name in self.own_laws))

    def built_in_laws(self, study: str) -> list[Law]:
        return [built_in()[name] for name in self._law_names(study) if name not in self.own_laws]

    def seed(self, study: str) -> int | None:
        """None if the study draws no random numbers."""
        return self.config.seed if self.config.studies[study].draws() else None

    def source_order(self, dataset: str) -> str:
        """A data set's settings, as the JSON that its job is given."""
        return self.config.datasets[dataset].model_dump_json(by_alias=True, exclude_unset=True)

    def settings_read(self, study: str, stage: str, *, defaults: bool = True) -> dict[str, Any]:
        """The settings that one stage (part, tables, figures or paper) of a study can see."""
        settings = self.config.studies[study]
        unread = {"paper": frozenset(), "part": _FOR_THE_PAPER | settings.summary_only}
        left_out = set(unread.get(stage, _FOR_THE_PAPER))
        return settings.model_dump(
            mode="json", by_alias=True, exclude=left_out, exclude_unset=not defaults
        )

    def order(self, study: str, stage: str) -> str:
        """What one stage of a study is told, as JSON."""
        given = self.settings_read(study, stage, defaults=False)
        files = [str(path) for path in self.law_files(study)]
        return Order(self.folder, study, given, self.seed(study) or 0, files).to_json()

    def _law_names(self, study: str) -> list[str]:
        return [name for group in self.config.studies[study].law_names().values() for name in group]


def make_plan(paths: Sequence[str | Path], overrides: Mapping[str, Any] | None = None) -> Plan:
    """Check everything that can be checked without reading data. No path means the default."""
    files = ConfigFiles(list(map(Path, paths)) or [bundle.ROOT / "config.yaml"], overrides)
    config = parse_config(files.content, files.locate)
    problems = Problems(files.locate)
    located = laws_with_files(config.law_files)
    own = {name: law for name, (_, law) in located.items()}
    for name, study in config.studies.items():
        for setting, laws in study.law_names().items():
            try:
                find_laws(laws, own)
            except MortflowError as error:
                problems.add(("studies", name, setting), error.cause, error.remedy)
    source_files = {}
    for name, source in config.datasets.items():
        try:
            source_files[name] = _source_files(source)
        except MortflowError as error:
            problems.add(("datasets", name), str(error))
    if problems:
        raise problems.error()
    homes = {name: path for name, (path, _) in located.items()}
    return Plan(config, source_files, homes)


def _source_files(source: Any) -> list[Path]:
    files = source_reader(source.source).files(source)
    for path in files:
        if not path.exists() and not getattr(source, "download", False):
            remedy = (
                "A relative path starts from `data_dir`, which is the working folder unless set."
            )
            raise MortflowError("there is no such file.", place=str(path), remedy=remedy)
    return files
