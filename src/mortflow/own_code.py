"""A mistake in a user's own Python is bad input too: it gets their file and line, no traceback."""

import errno
import traceback
from pathlib import Path

from mortflow.errors import MortflowError

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def blamed(error: BaseException, folder: Path, otherwise: str) -> MortflowError | None:
    """The error as a message on the last line that it passed in `folder`; None if not theirs."""
    if isinstance(error, OSError) and error.errno in NO_ROOM:
        return None
    place = place_within(error, folder) or otherwise
    if isinstance(error, MortflowError):
        return MortflowError(str(error), place=place)
    said = error.msg if isinstance(error, SyntaxError) else str(error)
    missing = error.name if isinstance(error, ModuleNotFoundError) else None
    remedy = None
    if missing and (folder / f"{missing}.py").is_file():
        remedy = f"Import a file of the study with a dot: from .{missing} import ..."
    return MortflowError(f"{type(error).__name__}: {said}", place=place, remedy=remedy)


def place_within(error: BaseException, own: Path) -> str | None:
    """The innermost line of the traceback that is in the file or folder `own`."""
    lines = [(at.filename, at.lineno) for at in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError) and error.filename:
        lines.append((error.filename, error.lineno))
    for name, line in reversed(lines):
        # Libraries and frozen modules have names such as "<string>" and "pandas/_libs/index.pyx".
        file = Path(name).resolve()
        if file.is_relative_to(own.resolve()) and file.is_file():
            return f"{own / file.relative_to(own.resolve())}, line {line}"
    return None
