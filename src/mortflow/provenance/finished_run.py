"""A finished run, or a kept version of one, opened for a notebook."""

import atexit
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from mortflow.errors import MortflowError
from mortflow.provenance.manifest import MANIFEST, Manifest, Record
from mortflow.provenance.stored import RESULTS, find_stored
from mortflow.reports.captions import read_captions
from mortflow.reports.digest import has_paper, read_digest
from mortflow.suggestions import suggest
from mortflow.tables.artefacts import read_dataset, read_table
from mortflow.tables.dataset import Dataset


@dataclass(frozen=True, repr=False)
class FinishedStudy:
    folder: Path
    _record: Record
    _files: list[str]

    @property
    def settings(self) -> dict[str, Any]:
        return self._record.settings

    @property
    def seed(self) -> int | None:
        return self._record.seed

    @property
    def tables(self) -> list[str]:
        return list(self._tables)

    @property
    def exports(self) -> dict[str, Path]:
        """Any life tables as Excel or XTbML, by file name."""
        others = (Path(file) for file in self._files if file not in self._tables.values())
        return {file.name: self.folder.parent / file for file in others}

    @property
    def _tables(self) -> dict[str, str]:
        return {Path(f).stem: f for f in self._files if f.endswith((".csv", ".parquet"))}

    @property
    def figures(self) -> dict[str, Path]:
        """The SVG file of each; a PDF is beside it."""
        folder = self.folder / "figures"
        return {name: folder / f"{name}.svg" for name in read_captions(folder)}

    @property
    def findings(self) -> list[str]:
        return read_digest(self.folder).findings if has_paper(self.folder) else []

    @property
    def headlines(self) -> dict[str, float | str | None]:
        numbers = read_digest(self.folder).numbers if has_paper(self.folder) else []
        return {number.name: number.value for number in numbers}

    def table(self, name: str) -> pd.DataFrame:
        return read_table(self.folder.parent / _one("table", Path(name).stem, self._tables))

    def __repr__(self) -> str:
        return f"<study {self.folder.name}, with the tables {', '.join(self.tables)}>"


@dataclass(frozen=True, repr=False)
class FinishedRun(Mapping[str, FinishedStudy]):
    """The run's studies by name."""

    folder: Path
    _manifest: Manifest

    @property
    def version(self) -> str:
        return self._manifest.version

    @property
    def datasets(self) -> list[str]:
        return self._jobs("ingest", 1) + self._jobs("study_as_data", 1)

    def dataset(self, name: str) -> Dataset:
        files = {each: self.folder / "data" / f"{each}.parquet" for each in self.datasets}
        return read_dataset(_one("data set", name, files))

    def __getitem__(self, name: str) -> FinishedStudy:
        if name not in list(self):
            raise _NoStudyError(f'there is no study "{name}".', remedy=suggest(name, self))
        jobs, job = self._manifest.jobs, f"{name}/tables"
        files = [file for file, each in self._manifest.artefacts.items() if each.job == job]
        return FinishedStudy(self.folder / name, jobs.get(f"{name}/paper", jobs[job]), files)

    def __iter__(self) -> Iterator[str]:
        return iter(self._jobs("study_tables", 0))

    def __len__(self) -> int:
        return len(self._jobs("study_tables", 0))

    def __repr__(self) -> str:
        return f"<run {self._manifest.run}-{self.version}, with the studies {', '.join(self)}>"

    def _jobs(self, rule: str, part: int) -> list[str]:
        jobs = self._manifest.jobs.items()
        return [name.split("/")[part] for name, job in jobs if job.rule == rule]


class _NoStudyError(MortflowError, KeyError):
    __str__ = Exception.__str__


def open_run(run: str | PathLike[str]) -> FinishedRun:
    """A run's folder or a version's zip file, by its path or as `mortflow diff` names it.

    Its files are checked against its manifest. A version is unpacked until Python ends.
    """
    stored = find_stored(str(run))
    stored.require_intact()
    if stored.path.is_dir():
        return FinishedRun(stored.path.resolve(), stored.manifest)
    scratch = Path(tempfile.mkdtemp(prefix="mortflow-"))
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    for name in stored.artefacts:
        (scratch / name).parent.mkdir(parents=True, exist_ok=True)
        (scratch / name).write_bytes(stored.read(name))
    return FinishedRun(scratch, stored.manifest)


def study_of_kind(kind: str, run: str | PathLike[str] | None, study: str | None) -> FinishedStudy:
    """The first that fits, from the latest run in `results/` here or in a folder above."""
    for candidate in [run] if run else _runs_nearby():
        opened = open_run(candidate)
        for found in [opened[study]] if study and (run or study in opened) else opened.values():
            if found.settings["kind"] == kind and study in (None, found.folder.name):
                return found
    named = f' named "{study}"' if study else ""
    raise MortflowError(
        f'no finished run has a study{named} of the kind "{kind}".',
        place=str(run or Path.cwd()),
        remedy='Use `mortflow run` first, or name one: open_paper(..., run="PATH", study="NAME").',
    )


def _runs_nearby() -> list[Path]:
    for folder in (Path.cwd(), *Path.cwd().parents):
        if manifests := list((folder / RESULTS).glob(f"*/{MANIFEST}")):
            return sorted(manifests, key=lambda file: file.stat().st_mtime, reverse=True)
    return []


def _one(what: str, name: str, known: Mapping[str, Any]) -> Any:
    if name not in known:
        raise MortflowError(f'there is no {what} "{name}".', remedy=suggest(name, known))
    return known[name]
