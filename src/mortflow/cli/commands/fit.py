"""Fit one law, and print its parameters with their standard errors.

examples:
  mortflow fit deaths.csv --law gompertz --ages 60-90
  mortflow fit fltper_5x1.txt --law siler --years 2000 --ages 0-99
  mortflow fit Mx_1x1.txt --law heterogeneous_gompertz --groups 3 --years 2007
  mortflow fit members.csv --law gompertz --covariates sex,smoker --age-origin 60
  mortflow fit rates.xlsx --law my_law --law-file my_laws.py
"""

import argparse
import sys
from typing import TYPE_CHECKING, get_args

from mortflow.cli.law_options import add_covariates, add_law_file, chosen_laws
from mortflow.cli.selecting import add_file_arguments, read_selected
from mortflow.cli.whole_groups import note_whole_groups
from mortflow.config.fields import ObjectiveName
from mortflow.errors import MortflowError
from mortflow.wording import count

if TYPE_CHECKING:
    from mortflow.tables.schedules import Key

_MOST_WARNINGS = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--law", required=True, metavar="NAME", help="see `mortflow laws`")
    parser.add_argument(
        "--objective",
        choices=(*get_args(ObjectiveName), "exact"),
        metavar="NAME",
        help=f"{', '.join(get_args(ObjectiveName))} (default: the best that the data allow); or "
        "exact, for records at their exact ages (default with `latest_exit` or covariates)",
    )
    add_covariates(parser)
    parser.add_argument(
        "--groups",
        type=int,
        metavar="K",
        help="subpopulations of heterogeneous_gompertz (default: 4)",
    )
    parser.add_argument(
        "--age-origin",
        type=_age,
        default=0,
        metavar="AGE",
        help="the parameters refer to z = age - AGE (default: 0)",
    )
    add_law_file(parser)
    add_file_arguments(parser)


def main(arguments: argparse.Namespace) -> None:
    from mortflow.cli.printing import print_table
    from mortflow.fitting.estimates import estimate, with_groups
    from mortflow.fitting.lives.estimates import estimate_lives
    from mortflow.laws import formulas

    (law,) = chosen_laws([arguments.law], arguments, "--law").values()
    law = with_groups(law, arguments.groups, "--groups")
    dataset, origin, file = read_selected(arguments), arguments.age_origin, str(arguments.file)
    if dataset.kind != "records":
        note_whole_groups(dataset.table, arguments.ages)
    try:
        if dataset.kind == "records":
            found = estimate_lives(dataset.table, law, origin, arguments.covariates or (), file)
        else:
            found = estimate(dataset.table, law, arguments.objective, origin)
    except MortflowError as error:
        raise MortflowError(error.cause, place=error.place or file, remedy=error.remedy) from None
    if sys.stdout.isatty():
        shift = f" {'-' if arguments.age_origin > 0 else '+'} {abs(arguments.age_origin):g}"
        where = f"z = age{shift if arguments.age_origin else ''}"
        print(f"{formulas.plain(law)}, where {where}", file=sys.stderr)
    _warn(found.cautions)
    print_table(found.table)


def _age(text: str) -> float:
    try:
        if abs(age := float(text)) <= 150:
            return age
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f'"{text}" is not an age')


def _warn(cautions: "dict[str, list[Key]]") -> None:
    """Each sentence once. Those on which ages were used give way to those on the fit itself."""
    from mortflow.tables.schedules import label

    ranked = sorted(cautions, key=lambda sentence: sentence.startswith("the fit uses"))
    for sentence in ranked[:_MOST_WARNINGS]:
        first, *others = cautions[sentence]
        who = label(first) + (f" and {count(len(others), 'other schedule')}" if others else "")
        print(f"warning: {who}: {sentence}", file=sys.stderr)
    if len(ranked) > _MOST_WARNINGS:
        rest = count(len(ranked) - _MOST_WARNINGS, "more warning")
        print(f"warning: {rest} not shown; select fewer schedules to see them.", file=sys.stderr)
