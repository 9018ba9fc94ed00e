"""Whether a job's results are still what the config asks for, by its receipt.

Snakemake decides what runs, from its own records in `.snakemake/`. Without those it would take
any file that exists for a current one, so each rule also has a stamp among its inputs.
"""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from pathlib import Path

from mortflow.provenance.changes import code_changes, differing, library_changes, origin_changes
from mortflow.provenance.manifest import merged
from mortflow.provenance.stored import last_manifest
from mortflow.provenance.versions import is_kept
from mortflow.runs.lock import STATE
from mortflow.runs.receipts import Job, made_by, read_receipt, read_receipts, receipt_names, spoilt


@dataclass(frozen=True)
class Verdict:
    stale: bool
    reason: str | None = None
    """Only where there is more to say than that the job has not run."""


class StaleResults:
    """A verdict is that of the first time it is asked for, which is before the job runs."""

    def __init__(self, folder: Path, jobs: Mapping[str, Job]) -> None:
        self.folder, self.jobs = folder, jobs
        self._verdicts: dict[str, Verdict] = {}

    def make_stamps(self) -> None:
        """All at once, since Snakemake lists a folder only the first time that it looks there."""
        for file in map(self._stamp_file, [*self.jobs, "manifest"]):
            if not file.exists():
                file.parent.mkdir(parents=True, exist_ok=True)
                file.touch()

    def verdict(self, name: str) -> Verdict:
        if name not in self._verdicts:
            job = self.jobs.get(name)
            self._verdicts[name] = (
                _by_receipt(job, self._withdrawn) if job else self._of_the_manifest()
            )
        return self._verdicts[name]

    def stamp(self, name: str) -> tuple[str, bool]:
        """A file for the job's inputs, just changed if the job is stale; and whether it is."""
        file, stale = self._stamp_file(name), self.verdict(name).stale
        if stale:
            file.write_text(f"{time.time_ns()}\n")
        return file.as_posix(), stale

    @cached_property
    def _withdrawn(self) -> set[Path]:
        """What jobs made that the config no longer has. The run will remove it."""
        left = (
            read_receipt(self.folder, job)
            for job in receipt_names(self.folder)
            if job not in self.jobs
        )
        return made_by(filter(None, left))

    def _stamp_file(self, name: str) -> Path:
        return STATE / "receipt-checks" / self.folder.name / f"{name}.txt"

    def _of_the_manifest(self) -> Verdict:
        receipts = read_receipts(self.folder)
        due = merged(self.folder.name, receipts.values(), complete=True)
        listed = last_manifest(self.folder) == due and set(receipts) == set(self.jobs)
        return Verdict(not (listed and is_kept(self.folder, due)))


def _by_receipt(job: Job, withdrawn: set[Path]) -> Verdict:
    receipt = read_receipt(job.folder, job.name)
    if receipt is None or not withdrawn.isdisjoint(map(Path, receipt.jobs[job.name].inputs)):
        return Verdict(True)
    old = receipt.jobs[job.name]
    new, code = job.record(old.inputs), receipt.code[old.code]
    reasons = chain(
        origin_changes(old, new),
        library_changes(code, job.code),
        code_changes(code, job.code),
        (_fault(job.folder, name) for name in spoilt(job.folder, receipt)),
    )
    if reason := next(reasons, None):
        return Verdict(True, reason)
    return Verdict(
        (old.code, old.seed) != (new.code, new.seed) or bool(differing(old.inputs, new.inputs))
    )


def _fault(folder: Path, name: str) -> str:
    return f"{name} was altered" if (folder / name).exists() else f"{name} is missing"
