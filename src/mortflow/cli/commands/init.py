"""Start a project: write a commented config.yaml and a small example.

Nothing is ever overwritten. The default example is real: the United States cohort born in 1893.
The other two are invented, and the manual works through them in docs/office.md and docs/scheme.md.

examples:
  mortflow init thesis && cd thesis && mortflow run
  mortflow init                              (in the current folder)
  mortflow init country --example office     (life tables, laid out as the UK's ONS issues them)
  mortflow init pensions --example scheme    (a pension scheme's list of members)
"""

import argparse
import shlex
import sys
from pathlib import Path

from mortflow import bundle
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
    parser.add_argument(
        "--example",
        choices=("cohort", "office", "scheme"),
        default="cohort",
        help="the data and the config to start from (default: cohort)",
    )


def main(arguments: argparse.Namespace) -> None:
    folder: Path = arguments.folder.expanduser()
    project = _project(arguments.example)
    files = {folder / name: content for name, content in project.items()}
    write_new(files, "Go on with the project that is there, or name a new folder.")
    here = folder.resolve() == Path.cwd()
    steps = "mortflow run" if here else f"cd {shlex.quote(str(folder))} && mortflow run"
    invented = "" if arguments.example == "cohort" else " The data are invented."
    print(
        f"Wrote {' and '.join(project)}.{invented} Next:\n\n    {steps}\n\n"
        "Then open results/study/index.html. To use your own data, edit config.yaml.\n"
        f"The manual, cited as docs/, is in {bundle.MANUAL}",
        file=sys.stderr,
    )


def _project(example: str) -> dict[str, bytes]:
    if example == "cohort":
        return {name: file.read_bytes() for name, file in STARTER_PROJECT.items()}
    from mortflow.cli.invented_data import FILES

    name, make = FILES[example]
    config = bundle.ROOT / "workflow" / "examples" / f"{example}.yaml"
    return {"config.yaml": config.read_bytes(), name: make()}
