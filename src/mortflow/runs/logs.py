"""A job's log, and how bad input reaches the person at the terminal."""

import errno
import sys
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Event

from mortflow.errors import MortflowError, MortflowWarning
from mortflow.own_code import NO_ROOM

DISK_FULL = "The disk is full. Free some space and run the same command again."
KILLED = (
    "A job was killed, which most often means that memory ran out. "
    "Try again with fewer jobs at once, as with --cores 1. Finished jobs are kept."
)
REFUSED = Event()
"""Set when Snakemake's own process stops on bad input."""

_ERROR = "error: "


@contextmanager
def job_log(path: str) -> Iterator[None]:
    """Log warnings and errors, and show warnings meant for users. Only a bug has a traceback."""
    lines = []

    def note(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
        lines.append(f"warning: {message}\n")
        if issubclass(category, MortflowWarning):
            sys.stderr.write(lines[-1])

    try:
        with warnings.catch_warnings():
            warnings.showwarning = note
            yield
    except Exception as error:
        if (message := for_the_user(error)) is None:
            lines.append(traceback.format_exc())
            raise
        lines.append(f"{_ERROR}{message}\n")
        raise SystemExit(2) from None
    finally:
        try:
            Path(path).write_text("".join(lines), encoding="utf-8", errors="backslashreplace")
        except OSError:
            sys.stderr.writelines(line for line in lines if line.startswith(_ERROR))


@contextmanager
def exit_on_bad_input() -> Iterator[None]:
    """For Snakemake's own process, which would wrap the message in a traceback."""
    try:
        yield
    except Exception as error:
        if (message := for_the_user(error)) is None:
            raise
        REFUSED.set()
        print(message, file=sys.stderr)
        raise SystemExit(2) from None


def for_the_user(error: Exception) -> str | None:
    """The message of an error that the user can put right, or None for a bug."""
    if isinstance(error, OSError) and error.errno in NO_ROOM:
        return DISK_FULL
    if isinstance(error, OSError) and error.errno in (errno.EACCES, errno.EROFS) and error.filename:
        return f"{error.filename}: {error.strerror}."
    return str(error) if isinstance(error, MortflowError) else None


def logged_error(log: Path) -> str | None:
    """The message of the bad input on which a job stopped."""
    try:
        text = "\n" + log.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return None
    return text.partition(f"\n{_ERROR}")[2].strip() or None
