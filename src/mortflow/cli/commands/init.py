"""Start a study: write a commented config.yaml and a small example.

Nothing is ever overwritten. The example is real: the United States cohort born in 1893.

examples:
  mortflow init thesis && cd thesis && mortflow run
  mortflow init          (in the current folder)
"""

import argparse
import shlex
import sys
from pathlib import Path

from mortflow import bundle
from mortflow.errors import MortflowError
from mortflow.tables.atomic import write_bytes

_FILES = {
    "config.yaml": bundle.ROOT / "workflow" / "starter.yaml",
    "example.csv": bundle.PUBLISHED / "ssdi1893-life-table.csv",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        metavar="FOLDER",
        type=Path,
        nargs="?",
        default=Path(),
        help="where to write, made if need be (default: here)",
    )


def main(arguments: argparse.Namespace) -> None:
    folder: Path = arguments.folder.expanduser()
    try:
        for path in (folder / name for name in _FILES):
            if path.exists() or path.is_symlink():
                raise MortflowError(
                    "this file exists, so nothing was written.",
                    place=str(path),
                    remedy="Name a new folder, as in `mortflow init thesis`.",
                )
        for name, original in _FILES.items():
            write_bytes(original.read_bytes(), folder / name)
    except OSError as error:
        raise MortflowError(
            f"this cannot be made a folder to write in ({error.strerror}).",
            place=str(folder),
            remedy="Name another folder.",
        ) from None
    here = folder.resolve() == Path.cwd()
    steps = "mortflow run" if here else f"cd {shlex.quote(str(folder))} && mortflow run"
    print(
        f"Wrote {' and '.join(_FILES)}. Next:\n\n    {steps}\n\n"
        "Then open results/study/index.html. To use your own data, edit config.yaml.",
        file=sys.stderr,
    )
