"""A run on the terminal: a line for each job, then where the results are or what was wrong.

Snakemake's logger plugin `mortflow` calls this. A job is known by its log file.
"""

import shutil
from dataclasses import dataclass
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING

from mortflow.provenance.stored import last_manifest
from mortflow.provenance.versions import version_file, versions_of
from mortflow.runs.logs import DISK_FULL, logged_error

if TYPE_CHECKING:
    from mortflow.runs.stale_results import StaleResults

STOPPED = Event()
"""Set when the user presses Ctrl-C."""

_NO_ROOM = 1 << 16
_FOLLOW_EVERY_STUDY = ("ledger", "latex", "index")


@dataclass(frozen=True)
class _Run:
    results: "StaleResults"
    earlier_versions: set[Path]


_runs: dict[Path, _Run] = {}


def describe_jobs(results: "StaleResults") -> None:
    """Make a run's jobs known. A Snakefile may import several runs."""
    _runs[results.folder] = _Run(results, set(versions_of(results.folder)))


def doing(log: str) -> str | None:
    """What the job with this log does, and why; None if it is not one of mortflow's."""
    for folder, run in _runs.items():
        name = Path(log).as_posix().removeprefix(f"{folder.as_posix()}/logs/").removesuffix(".log")
        if job := run.results.jobs.get(name):
            reason = None if name in _FOLLOW_EVERY_STUDY else run.results.verdict(name).reason
            return f"{job.doing} ({reason})" if reason else job.doing
        if name == "manifest":
            return "writing the manifest and keeping a version"
        if name.startswith("downloads/") and Path(log).is_relative_to(folder):
            return name.replace("downloads/", "downloading ", 1)
    return None


def bad_input(log: str) -> str | None:
    """Why one of mortflow's jobs failed, if that is something the user can put right."""
    if doing(log) is None:
        return None
    return logged_error(Path(log)) or (
        DISK_FULL if shutil.disk_usage(".").free < _NO_ROOM else None
    )


def nothing_to_do() -> list[str]:
    indexes = [_index(folder) for folder in _runs if last_manifest(folder)]
    return [f"Nothing to be done. Open {index}" for index in indexes] or ["Nothing to be done."]


def done() -> list[str]:
    return [line for run in _runs.values() for line in _done(run)] or ["Done."]


def _done(run: _Run) -> list[str]:
    folder = run.results.folder
    manifest = last_manifest(folder)
    if manifest is None:
        return [f"Done. These are part of the results in {folder.as_posix()}."]
    kept, closing = version_file(folder, manifest), f"Done. Open {_index(folder)}"
    if kept in run.earlier_versions:
        return [f"These results are already kept as {kept.as_posix()}.", closing]
    lines = [f"These results are kept as {kept.as_posix()}."]
    if earlier := [path for path in versions_of(folder) if path != kept]:
        lines.append(f"To see what changed: mortflow diff {earlier[0].stem} {kept.stem}")
    return [*lines, closing]


def _index(folder: Path) -> str:
    return (folder / "index.html").as_posix()
