"""What happens to a run's folder before its first job and after its last."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path

from mortflow.errors import MortflowError
from mortflow.provenance.manifest import MANIFEST, Manifest, merged
from mortflow.provenance.stored import VERSIONS, Stored, last_manifest
from mortflow.provenance.versions import keep, not_yet_kept
from mortflow.runs.receipts import made_by, read_receipts, receipt_file, spoilt, withdraw
from mortflow.tables.atomic import UNFINISHED, write_text


def prepare(folder: Path, jobs: Collection[str], stale: Collection[str]) -> Path | None:
    """Keep what the `stale` jobs and those after them will replace; remove what left the config.

    Returns the version that had to be written for that, if any.
    """
    for place in (folder, folder.parent / VERSIONS):
        for draft in list(place.rglob(f".*{UNFINISHED}")):
            draft.unlink()
    receipts = read_receipts(folder)
    left = [name for name in receipts if name not in jobs]
    kept = _keep_endangered(folder, receipts, _with_followers({*stale, *left}, receipts))
    for name in left:
        _remove(folder, name, receipts[name])
    return kept


def conclude(folder: Path, jobs: Collection[str]) -> None:
    """Keep a finished run as a version, and then write its manifest."""
    receipts = read_receipts(folder)
    if set(receipts) - set(jobs):
        prepare(folder, jobs, ())  # a Snakefile that imports ours may not have done so
    for name in set(jobs) - set(receipts):
        place = str(receipt_file(folder, name))
        raise MortflowError("this job has left no receipt.", place=place, remedy="Run again.")
    manifest = merged(folder.name, (receipts[name] for name in jobs), complete=True)
    keep(folder, manifest)
    write_text(manifest.text(), folder / MANIFEST)


def _with_followers(jobs: set[str], receipts: Mapping[str, Manifest]) -> set[str]:
    """The jobs, and those that read what they made, directly or not."""
    made = made_by(receipts[job] for job in jobs & set(receipts))
    readers = {
        job
        for job, receipt in receipts.items()
        if not made.isdisjoint(map(Path, receipt.jobs[job].inputs))
    }
    return jobs if readers <= jobs else _with_followers(jobs | readers, receipts)


def _keep_endangered(
    folder: Path, receipts: Mapping[str, Manifest], endangered: Collection[str]
) -> Path | None:
    """A run that failed or had a partial target has kept no version of its own."""
    present = last_manifest(folder)
    if present is None or any(map(Stored(folder, present).fault, present.results)):
        present = merged(
            folder.name, (_intact(folder, r) for r in receipts.values()), complete=False
        )
    at_risk = {
        name: artefact
        for name, artefact in present.results.items()
        # Data as read are no result, and an empty ledger is none either.
        if artefact.job in endangered and present.jobs[artefact.job].inputs
    }
    return keep(folder, present) if not_yet_kept(folder, at_risk) else None


def _intact(folder: Path, receipt: Manifest) -> Manifest:
    lost = spoilt(folder, receipt)
    artefacts = {name: each for name, each in receipt.artefacts.items() if name not in lost}
    return receipt.model_copy(update={"artefacts": artefacts})


def _remove(folder: Path, job: str, receipt: Manifest) -> None:
    """Remove what a job made, and the folders that this empties. A user's own files stay."""
    withdraw(folder, job)
    traces = [folder / job / ".snakemake_timestamp", folder / "logs" / f"{job}.log"]
    traces.append(folder / "benchmarks" / f"{job}.tsv")
    for file in traces:
        with suppress(OSError):
            file.unlink()
    for file in [
        *(folder / name for name in receipt.artefacts),
        *traces,
        receipt_file(folder, job),
    ]:
        with suppress(OSError):
            for parent in file.relative_to(folder).parents[:-1]:
                if (folder / parent).exists():
                    (folder / parent).rmdir()
