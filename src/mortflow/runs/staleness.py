"""Which jobs must run, and why. Only content counts: no time stamp is looked at."""

from collections.abc import Mapping
from itertools import chain
from pathlib import Path

from mortflow.errors import MortflowError
from mortflow.provenance.changes import code_changes, differing, library_changes, origin_changes
from mortflow.provenance.manifest import MANIFEST, Manifest, NewerFormatError, merged
from mortflow.provenance.stored import open_stored
from mortflow.provenance.versions import is_kept
from mortflow.runs.receipts import Job, read_receipts, spoilt

_UNSAID = ""
"""The reason of a job that has not run yet, or that only follows another."""


def stale_jobs(folder: Path, jobs: Mapping[str, Job]) -> dict[str, str]:
    """The reason of each job that must run, by its name; the manifest's goes by MANIFEST."""
    receipts = read_receipts(folder)
    stale: dict[str, str] = {}
    renewed: set[str] = set()
    for name, job in jobs.items():
        follows = not renewed.isdisjoint(job.inputs)
        reason = _reason(job, receipts[name], follows) if name in receipts else _UNSAID
        if reason is not None:
            stale[name] = reason
            renewed.update(job.outputs)
    manifest = last_manifest(folder)
    due = merged(folder.name, receipts.values(), complete=True)
    if stale or set(receipts) != set(jobs) or manifest != due or not is_kept(folder, due):
        stale[MANIFEST] = _UNSAID
    return stale


def last_manifest(folder: Path) -> Manifest | None:
    """That of the last complete run. Results of a newer release are not ours to replace."""
    try:
        return open_stored(folder).manifest
    except NewerFormatError:
        raise
    except MortflowError:
        return None


def _reason(job: Job, receipt: Manifest, follows: bool) -> str | None:
    old, new = receipt.jobs[job.name], job.record()
    code = receipt.code[old.code]
    own = chain(
        origin_changes(old, new), library_changes(code, job.code), code_changes(code, job.code)
    )
    if reason := next(own, None):
        return reason if job.rule not in ("ledger", "latex", "index") or not follows else _UNSAID
    if follows or (old.code, old.seed) != (new.code, new.seed):
        return _UNSAID
    missing = [name for name in job.outputs if not (job.folder / name).exists()]
    for name in missing + spoilt(job.folder, receipt):
        return f"{name} {'was altered' if (job.folder / name).exists() else 'is missing'}"
    return next((f"{name} changed" for name in differing(old.inputs, new.inputs)), None)
