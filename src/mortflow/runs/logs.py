"""A job's log, and how bad input reaches the person at the terminal."""

import errno
import sys
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mortflow.errors import MortflowError, MortflowWarning

_ERROR = "error: "


@contextmanager
def job_log(path: str) -> Iterator[None]:
    """Log warnings and errors, and show those meant for users. Only a bug gives a traceback."""
    log, lines = Path(path), []

    def note(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
        lines.append(f"warning: {message}\n")
        if issubclass(category, MortflowWarning):
            sys.stderr.write(lines[-1])

    try:
        with warnings.catch_warnings():
            warnings.showwarning = note
            yield
    except Exception as error:
        full = isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)
        if not full and not isinstance(error, MortflowError):
            lines.append(traceback.format_exc())
            raise
        said = "the disk is full. Free some space and run again." if full else error
        lines.append(f"{_ERROR}{said}\n")
        sys.stderr.write(lines[-1])
        raise SystemExit(2) from None
    finally:
        with suppress(OSError):
            log.write_text("".join(lines), encoding="utf-8")


def errors_since(folder: Path, start: float) -> list[str]:
    """The messages of the jobs that have stopped on bad input since the time `start`."""
    logs = [path for path in sorted(folder.rglob("*.log")) if path.stat().st_mtime >= start]
    texts = ["\n" + path.read_text(encoding="utf-8") for path in logs]
    messages = [text.partition(f"\n{_ERROR}")[2].strip() for text in texts]
    return list(dict.fromkeys(filter(None, messages)))
