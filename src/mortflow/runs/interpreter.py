"""Let jobs start when Python is installed in a folder with a space in its name."""

import os
import shlex
import sys
from pathlib import Path


def make_interpreter_safe_for_shells() -> None:
    """Snakemake puts `sys.executable` into shell commands unquoted, so reach it through PATH."""
    python = Path(sys.executable)
    if shlex.quote(python.as_posix()) != python.as_posix():
        os.environ["PATH"] = os.pathsep.join([str(python.parent), *os.get_exec_path()])
        sys.executable = python.name
