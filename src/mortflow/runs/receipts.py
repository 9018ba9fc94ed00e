"""A finished job leaves a receipt: a manifest of its own artefacts and of what they came from.

Receipts, not time stamps, decide what is run again, and the run's manifest is their sum.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict

from mortflow.errors import MortflowError
from mortflow.provenance.code import installed
from mortflow.provenance.hashing import content_hash, file_hash, files_under
from mortflow.provenance.manifest import Artefact, Code, Manifest, Record, parse_manifest
from mortflow.runs.lock import working
from mortflow.runs.logs import job_log
from mortflow.tables.atomic import write_text

RECEIPTS = ".receipts"


class Job(BaseModel):
    """What the config asks of one job. Inputs and outputs are relative to the run's folder."""

    model_config = ConfigDict(ser_json_inf_nan="strings")

    folder: Path
    name: str
    rule: str
    doing: str
    """For the terminal."""
    settings: dict[str, Any] = {}
    seed: int | None = None
    sources: dict[str, Path] = {}
    vintage: str | None = None
    """Of the sources. The job that reads them sets it."""
    inputs: list[str] = []
    outputs: list[str]
    code: Code

    def record(self) -> Record:
        """What this job's artefacts would come from if it ran now."""
        record = Record(
            rule=self.rule,
            settings=self.settings,
            seed=self.seed,
            sources={name: _hash_if_there(path) for name, path in self.sources.items()},
            inputs={name: _hash_if_there(self.folder / name) for name in self.inputs},
            code=self.code.digest,
            mortflow=installed("mortflow"),
        )
        return Record.model_validate_json(record.model_dump_json())


@contextmanager
def recorded(job_json: str, log: str) -> Iterator[Job]:
    """Do a job's work inside this: it is logged, and leaves a receipt if it ends well."""
    job = Job.model_validate_json(job_json)
    with job_log(log), working():
        receipt_file(job.folder, job.name).unlink(missing_ok=True)
        record = job.record()  # first, so that an input edited meanwhile counts as changed
        yield job
        write_receipt(job, record)


def write_receipt(job: Job, record: Record) -> None:
    files = [file for name in job.outputs for file in files_under(job.folder / name)]
    artefacts = {
        file.relative_to(job.folder).as_posix(): Artefact(
            sha256=file_hash(file), bytes=file.stat().st_size, job=job.name
        )
        for file in files
    }
    receipt = Manifest(
        run=job.folder.name,
        artefacts=artefacts,
        jobs={job.name: record.model_copy(update={"vintage": job.vintage})},
        code={record.code: job.code},
    )
    write_text(receipt.text(), receipt_file(job.folder, job.name))


def receipt_file(folder: Path, job: str) -> Path:
    return folder / RECEIPTS / f"{job}.json"


def read_receipts(folder: Path) -> dict[str, Manifest]:
    """Each job's receipt. One that cannot be read is as good as none."""
    receipts: dict[str, Manifest] = {}
    for path in sorted((folder / RECEIPTS).rglob("*.json")):
        try:
            receipt = parse_manifest(path.read_bytes(), str(path))
        except (MortflowError, OSError):
            continue
        receipts |= {name: receipt for name in receipt.jobs if receipt_file(folder, name) == path}
    return receipts


def spoilt(folder: Path, receipt: Manifest) -> list[str]:
    """The artefacts that are missing, or no longer as their job left them."""
    made = receipt.artefacts.items()
    return [name for name, artefact in made if _hash_if_there(folder / name) != artefact.sha256]


def _hash_if_there(path: Path) -> str:
    try:
        return content_hash(path)
    except OSError:
        return ""
