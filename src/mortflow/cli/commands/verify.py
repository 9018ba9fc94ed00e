"""Check that a run or a kept version is exactly what its manifest says.

Exits with 1 if a file is missing or has changed.

examples:
  mortflow verify                  every run in results/
  mortflow verify results/thesis
  mortflow verify results/versions/*.zip
"""

import argparse

from mortflow.errors import MortflowError
from mortflow.wording import count, listing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "results", nargs="*", metavar="RUN", help="a run's folder or a version, or its name"
    )


def main(arguments: argparse.Namespace) -> int:
    from mortflow.provenance.stored import find_stored, run_folders

    names = arguments.results or [str(folder) for folder in run_folders()]
    if not names:
        remedy = "Name a run's folder, or work in the folder that holds results/."
        raise MortflowError("there is no run here.", place="results/", remedy=remedy)
    intact = True
    for stored in [find_stored(name) for name in names]:
        faults = stored.faults()
        intact &= not faults
        for name, fault in faults.items():
            print(f"{stored.path}: {name} {fault}.")
        if not faults:
            files = count(len(stored.artefacts), "file")
            print(f"{stored.path}: all {files} are those of {stored.name}.")
        if extra := stored.unlisted():
            print(f"{stored.path}: no job made {listing(extra, 5)}.")
    return int(not intact)
