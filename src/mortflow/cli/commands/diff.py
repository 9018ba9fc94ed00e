"""Say which numbers differ between two runs or versions, by how much, and which input changed.

A and B are run folders, zip files in results/versions, or the names of either.

examples:
  mortflow diff thesis-3f9a thesis        a kept version, by the start of its name, and the run
  mortflow diff results/draft results/final
  mortflow diff old.zip thesis --tolerance 1e-6 --csv > changes.csv
"""

import argparse
import math
import re

from mortflow.errors import MortflowError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("first", metavar="A", help="the earlier results")
    parser.add_argument("second", metavar="B", help="the later results")
    parser.add_argument(
        "--tolerance",
        type=float,
        default=0,
        metavar="SHARE",
        help="pass over relative differences up to this size (default: 0)",
    )
    parser.add_argument("--csv", action="store_true", help="list every cell that differs, as CSV")
    parser.add_argument("--exit-code", action="store_true", help="exit with 1 if a number differs")


def main(arguments: argparse.Namespace) -> int:
    from mortflow.cli.printing import print_csv
    from mortflow.provenance.comparison import compare, every_cell
    from mortflow.provenance.diff_text import account
    from mortflow.provenance.stored import find_stored

    if not 0 <= arguments.tolerance < math.inf:
        raise MortflowError("give a number from 0 up, such as 1e-6.", place="--tolerance")
    old, new = find_stored(arguments.first), find_stored(arguments.second)
    for side in (old, new):
        side.require_intact()
    comparison = compare(old, new, arguments.tolerance)
    if arguments.csv:
        print_csv(every_cell(comparison))
    else:
        for line in (f"{old.name} → {new.name}", *account(comparison)):
            print(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", line))
    return int(arguments.exit_code and bool(comparison))
