"""Download again the files in downloads/, and keep those that their publisher has changed.

examples:
  mortflow refresh && mortflow run   the run repeats only what depends on a changed file
  mortflow refresh cso               only one publisher's files
"""

import argparse

from mortflow.errors import MortflowError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source",
        nargs="?",
        choices=["hmd", "kannisto_thatcher", "cso"],
        help="the publisher (default: all)",
    )


def main(arguments: argparse.Namespace) -> None:
    import pandas as pd

    from mortflow.cli.printing import print_table
    from mortflow.sources.downloads.cache import CACHE, recorded_vintage
    from mortflow.sources.downloads.fetching import downloaded_files, fetch

    folder = CACHE / (arguments.source or "")
    before = {path: recorded_vintage(path) for path in downloaded_files() if folder in path.parents}
    if not before:
        raise MortflowError(
            "nothing has been downloaded here.",
            place=f"{folder}/",
            remedy="A run downloads the missing files of a data set that has `download: true`.",
        )
    rows = [
        (
            path.as_posix(),
            "updated" if changed else "unchanged",
            before[path],
            recorded_vintage(path),
        )
        for path, changed in fetch(before)
    ]
    print_table(pd.DataFrame(rows, columns=["file", "status", "previous_vintage", "vintage"]))
