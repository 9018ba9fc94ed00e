"""One run at a time in a folder, by locks that the system releases however a process ends.

Snakemake's own lock is a file that outlives a killed run. It remains the only lock where the
system has no others: on Windows, and on some network file systems.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from mortflow.errors import MortflowError

STATE = Path(".snakemake")
"""Where Snakemake keeps its records, and mortflow what must be lost with them."""

_claimed: set[Path] = set()


def claim_folder(folder: Path = Path()) -> bool:
    """Hold a working folder until this process ends. False if there are no locks here."""
    if folder.resolve() in _claimed:
        return True
    try:
        if _lock(folder, "run", wait=False) is None:
            return False
    except BlockingIOError:
        raise MortflowError(
            "another run is at work in this folder.",
            place=str(folder.resolve()),
            remedy="Wait for it to end, or stop it.",
        ) from None
    try:
        jobs = _lock(folder, "jobs", wait=False)
    except BlockingIOError:
        print("Waiting for the jobs that an interrupted run left behind.", file=sys.stderr)
        jobs = _lock(folder, "jobs", wait=True)
    if jobs is not None:
        os.close(jobs)
    _claimed.add(folder.resolve())
    return True


def working() -> AbstractContextManager[None]:
    """Mark a job as alive, since it goes on if only Snakemake is killed."""
    return _held("jobs", shared=True)


def one_download_at_a_time() -> AbstractContextManager[None]:
    """That spares the publisher."""
    return _held("download", shared=False)


@contextmanager
def _held(name: str, *, shared: bool) -> Iterator[None]:
    held = _lock(Path(), name, wait=True, shared=shared)
    try:
        yield
    finally:
        if held is not None:
            os.close(held)


def _lock(folder: Path, name: str, *, wait: bool, shared: bool = False) -> int | None:
    """The descriptor that holds the lock, or None if there are no locks here."""
    if sys.platform == "win32":
        return None
    import fcntl

    (folder / STATE).mkdir(parents=True, exist_ok=True)
    descriptor = os.open(folder / STATE / f"mortflow-{name}.lock", os.O_RDWR | os.O_CREAT, 0o666)
    kind = fcntl.LOCK_SH if shared else fcntl.LOCK_EX
    try:
        fcntl.flock(descriptor, kind if wait else kind | fcntl.LOCK_NB)
    except OSError as error:
        os.close(descriptor)
        if isinstance(error, BlockingIOError):
            raise
        return None
    return descriptor
