"""List the searches of the Social Security Death Index that give a cohort's life table.

examples:
  mortflow queries 1893 > queries.csv       then fill in the column "count"
  mortflow queries 1893 --years 1973-1980   only these years of death
  mortflow queries --check queries.csv      add up the answers so far, and check their totals
  mortflow lifetable queries.csv            when every year is answered
"""

import argparse
from pathlib import Path

from mortflow.config.fields import Bounds, parse_span
from mortflow.errors import MortflowError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    task = parser.add_mutually_exclusive_group(required=True)
    task.add_argument("cohort", nargs="?", type=int, metavar="COHORT", help="year of birth")
    task.add_argument(
        "--check",
        type=Path,
        metavar="FILE",
        help="print each year's deaths before, after and in the month of birth",
    )
    parser.add_argument(
        "--years", metavar="A-B", help="years of death (default: those of ages 80 to 118)"
    )


def main(arguments: argparse.Namespace) -> None:
    from mortflow.cli.printing import print_table
    from mortflow.sources.ssdi_queries.reader import list_queries, tally_answers
    from mortflow.tables.checks import OLDEST_AGE
    from mortflow.tables.selection import within

    try:
        years = parse_span(arguments.years) if arguments.years else None
    except ValueError as error:
        raise MortflowError(f"{error}.", place="--years") from None
    if arguments.check:
        tallies = tally_answers(arguments.check)
        print_table(within(tallies, "year", years, str(arguments.check)) if years else tallies)
        return
    cohort = arguments.cohort
    if not 1800 <= cohort <= 2100:
        raise MortflowError(f"{cohort} is not a year of birth.", remedy="Give one such as 1893.")
    years = years or Bounds(cohort + 80, cohort + 118)
    if years.first <= cohort or years.last > cohort + OLDEST_AGE:
        raise MortflowError(
            f"{years} are not years of death for those born {cohort}.", place="--years"
        )
    print_table(list_queries(cohort, years))
