"""A finished job leaves a receipt: a manifest of its own artefacts and of what they came from.

The run's manifest is their sum.
"""

import json
import os
import sys
import time
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict

from mortflow.errors import MortflowError
from mortflow.provenance.code import installed
from mortflow.provenance.hashing import content_hash, file_hash, files_under
from mortflow.provenance.manifest import MANIFEST, Artefact, Code, Manifest, Record, parse_manifest
from mortflow.runs.lock import working
from mortflow.runs.logs import job_log
from mortflow.tables.atomic import write_text

RECEIPTS = ".receipts"

_FIELD_OF_PARAM = {"settings": "given", "seed": "seed", "code": "code"}


class Job(BaseModel):
    """What the config asks of one job. Its rule names its inputs and outputs."""

    model_config = ConfigDict(ser_json_inf_nan="strings")

    folder: Path
    name: str
    rule: str
    doing: str
    """For the terminal."""
    given: dict[str, Any] = {}
    """What its script needs."""
    settings: dict[str, Any] = {}
    """What its receipt records: defaults too, and nothing of this machine."""
    seed: int | None = None
    sources: dict[str, Path] = {}
    downloaded: bool = False
    vintage: str | None = None
    """Of the sources. The job that reads them sets it."""
    code: Code

    def param(self, name: str) -> str:
        """One of the rule's `params`, as JSON. `job` holds what the others leave."""
        if name == "hashes":  # a download has none until it has come
            return json.dumps({} if self.downloaded else self.source_hashes())
        if name == "job":
            return self.model_dump_json(exclude=set(_FIELD_OF_PARAM.values()))
        field = _FIELD_OF_PARAM[name]
        return json.dumps(json.loads(self.model_dump_json(include={field}))[field])

    def source_hashes(self) -> dict[str, str]:
        return {name: hash_if_there(path) for name, path in self.sources.items()}

    def record(self, inputs: Iterable[str]) -> Record:
        """What this job's artefacts would come from if it ran now, on files in the run's folder."""
        record = Record(
            rule=self.rule,
            settings=self.settings,
            seed=self.seed,
            sources=self.source_hashes(),
            inputs={name: hash_if_there(self.folder / name) for name in inputs},
            code=self.code.digest,
            mortflow=installed("mortflow"),
        )
        return Record.model_validate_json(record.model_dump_json())


@contextmanager
def recorded(snakemake: Any) -> Iterator[Job]:
    """Do a script's work inside this: it is logged, and leaves a receipt if it ends well."""
    params = dict(snakemake.params.items())
    fields = {field: params[name] for name, field in _FIELD_OF_PARAM.items() if name in params}
    job = Job(**json.loads(params["job"]), **{k: json.loads(text) for k, text in fields.items()})
    with job_log(snakemake.log[0]), working(), _measured(job):
        outputs = _within(job.folder, snakemake.output)
        if not outputs:
            raise MortflowError(
                f"mortflow's results cannot be moved from {job.folder.as_posix()}.",
                place="Snakefile",
                remedy="Take `prefix` off the module, and name the folder by `run:` in the config.",
            )
        withdraw(job.folder, job.name)
        # First, so that an input edited meanwhile counts as changed.
        record = job.record(_within(job.folder, snakemake.input))
        yield job
        write_receipt(job, record, outputs)


@contextmanager
def _measured(job: Job) -> Iterator[None]:
    """Write the job's time and memory, in the columns of Snakemake's `benchmark`.

    That directive would watch the script's first process, which may only be waiting.
    """
    start, cpu_before = time.monotonic(), sum(os.times()[:4])
    yield
    seconds, cpu = time.monotonic() - start, sum(os.times()[:4]) - cpu_before
    row = {
        "s": f"{seconds:.2f}",
        "h:m:s": str(timedelta(seconds=int(seconds))),
        "max_rss": f"{_peak_bytes() / 2**20:.2f}",
        **dict.fromkeys(["max_vms", "max_uss", "max_pss", "io_in", "io_out"], "NA"),
        "mean_load": f"{100 * cpu / max(seconds, 0.01):.2f}",
        "cpu_time": f"{cpu:.2f}",
    }
    lines = ["\t".join(row), "\t".join(row.values()), ""]
    write_text("\n".join(lines), job.folder / "benchmarks" / f"{job.name}.tsv")


def _peak_bytes() -> int:
    if sys.platform == "win32":
        import psutil

        return int(psutil.Process().memory_info().peak_wset)
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else 1024 * peak


def withdraw(folder: Path, job: str) -> None:
    """Remove a job's receipt and what it lists, but for files that were changed since."""
    (folder / MANIFEST).unlink(missing_ok=True)  # it is about to become untrue
    if receipt := read_receipt(folder, job):
        for name in set(receipt.artefacts) - set(spoilt(folder, receipt)):
            (folder / name).unlink()
    receipt_file(folder, job).unlink(missing_ok=True)


def write_receipt(job: Job, record: Record, outputs: Collection[str]) -> None:
    files = [file for name in outputs for file in files_under(job.folder / name)]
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


def read_receipt(folder: Path, job: str) -> Manifest | None:
    """One that cannot be read is as good as none."""
    path = receipt_file(folder, job)
    with suppress(MortflowError, OSError):
        receipt = parse_manifest(path.read_bytes(), str(path))
        return receipt if job in receipt.jobs else None
    return None


def receipt_names(folder: Path) -> list[str]:
    files = sorted((folder / RECEIPTS).rglob("*.json"))
    return [file.relative_to(folder / RECEIPTS).as_posix().removesuffix(".json") for file in files]


def read_receipts(folder: Path) -> dict[str, Manifest]:
    return {job: receipt for job in receipt_names(folder) if (receipt := read_receipt(folder, job))}


def made_by(receipts: Iterable[Manifest]) -> set[Path]:
    """Their files, and the folders that these are in, since an input may be either."""
    files = {Path(name) for receipt in receipts for name in receipt.artefacts}
    return files | {folder for file in files for folder in file.parents}


def spoilt(folder: Path, receipt: Manifest) -> list[str]:
    """The artefacts that are missing, or no longer as their job left them."""
    made = receipt.artefacts.items()
    return [name for name, artefact in made if hash_if_there(folder / name) != artefact.sha256]


def hash_if_there(path: Path) -> str:
    try:
        return content_hash(path)
    except OSError:
        return ""


def _within(folder: Path, files: Iterable[str]) -> list[str]:
    inside = (Path(file) for file in files if Path(file).is_relative_to(folder))
    return list(dict.fromkeys(path.relative_to(folder).as_posix() for path in inside))
