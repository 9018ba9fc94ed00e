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

from mortflow.cli.starters import STARTER_PROJECT, write_new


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
    files = {folder / name: file.read_bytes() for name, file in STARTER_PROJECT.items()}
    write_new(files, "Name a new folder, as in `mortflow init thesis`.")
    here = folder.resolve() == Path.cwd()
    steps = "mortflow run" if here else f"cd {shlex.quote(str(folder))} && mortflow run"
    print(
        f"Wrote {' and '.join(STARTER_PROJECT)}. Next:\n\n    {steps}\n\n"
        "Then open results/study/index.html. To use your own data, edit config.yaml.",
        file=sys.stderr,
    )
