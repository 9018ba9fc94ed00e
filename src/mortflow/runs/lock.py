"""One run at a time in a folder, by locks that the system releases however a process ends.

Snakemake's own lock is a file that outlives a killed run. It remains the only lock where the
system has no others: on Windows, and on some network file systems.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mortflow.errors import MortflowError

_STATE = Path(".snakemake")


def claim_folder() -> None:
    """Hold the working folder until this process ends."""
    try:
        if _lock("run", wait=False) is None:
            return
    except BlockingIOError:
        raise MortflowError(
            "another run is at work in this folder.",
            place=str(Path.cwd()),
            remedy="Wait for it to end, or stop it.",
        ) from None
    try:
        jobs = _lock("jobs", wait=False)
    except BlockingIOError:
        print("Waiting for the jobs that an interrupted run left behind.", file=sys.stderr)
        jobs = _lock("jobs", wait=True)
    if jobs is not None:
        os.close(jobs)
    for left in (_STATE / "locks").glob("*.lock"):
        left.unlink()


@contextmanager
def working() -> Iterator[None]:
    """Mark a job as alive, since it goes on if only Snakemake is killed."""
    held = _lock("jobs", wait=True, shared=True)
    try:
        yield
    finally:
        if held is not None:
            os.close(held)


def _lock(name: str, *, wait: bool, shared: bool = False) -> int | None:
    """The descriptor that holds the lock, or None if there are no locks here."""
    if sys.platform == "win32":
        return None
    import fcntl

    _STATE.mkdir(exist_ok=True)
    descriptor = os.open(_STATE / f"mortflow-{name}.lock", os.O_RDWR | os.O_CREAT, 0o666)
    kind = fcntl.LOCK_SH if shared else fcntl.LOCK_EX
    try:
        fcntl.flock(descriptor, kind if wait else kind | fcntl.LOCK_NB)
    except OSError as error:
        os.close(descriptor)
        if isinstance(error, BlockingIOError):
            raise
        return None
    return descriptor
