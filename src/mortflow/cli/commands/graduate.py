"""Smooth the death rates of counts or records into a table, with intervals and tests.

The method is Whittaker-Henderson by Poisson likelihood, and the data choose how much to smooth.
Five or more years make one surface. A small population should borrow the shape of a --standard,
with --order 1 if it has under about 100 deaths.

examples:
  mortflow graduate scheme.csv
  mortflow graduate scheme.csv --tests
  mortflow graduate county.csv --standard nation.csv --ungroup
  mortflow graduate Deaths_1x1.txt --sex male --years 1988-2017 --ages 50-99
  mortflow graduate members.csv --by sex --life-table --interest 0.03 --export basis.xlsx
  mortflow graduate scheme.csv --rivals --laws "makeham,gm(1,3),perks"
"""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from mortflow.cli.flags import flag, flag_at
from mortflow.cli.law_options import add_law_file, chosen_laws
from mortflow.cli.remarks import print_remarks
from mortflow.cli.selecting import add_file_arguments, read_selected
from mortflow.config.graduation_rules import USUAL_RIVALS, GraduationRules
from mortflow.config.problems import checked
from mortflow.errors import MortflowError

if TYPE_CHECKING:
    from mortflow.tables.dataset import Dataset

_FLAGS = {
    "by": ("A,B", "columns of records that form groups (default: population, sex, cohort)"),
    "order": ("N", "penalise first, second (default) or third differences"),
    "smoothing": ("LAMBDA", "the weight of roughness along age (default: by REML)"),
    "smoothing_time": ("LAMBDA", "the same along the years of a surface"),
    "dispersion": ("N", "the deaths' variance over their mean: auto (default), or 1 for Poisson"),
    "closure": ("LAW", "the law that carries the table beyond the data (default: kannisto)"),
    "closure_age": ("AGE", "where it begins to take over (default: where the data grow thin)"),
    "end_age": ("AGE", "the table's open group (default: 110)"),
    "laws": ("A,B", f"the rivals (default: {','.join(USUAL_RIVALS)})"),
    "rival_ages": ("A-B", "the ages at which they are fitted and ranked (default: from 30)"),
    "folds": ("N", "hold out one age in N at a time (default: 5)"),
    "level": ("P", "the coverage of intervals (default: 0.95)"),
    "interest": ("RATE", "add annuity_due and insurance to the life table, as in 0.023"),
}
_OUTPUTS = {
    "life_table": "the closed life table, with life expectancy and its interval",
    "tests": "the tests of the graduation, each with its verdict",
    "fits": "a row for each schedule: λ, degrees of freedom, deviance, dispersion",
    "rivals": "the graduation and fitted laws, ranked by cross-validation",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the graduation")
    group.add_argument(
        "--standard", type=Path, metavar="FILE", help="a life table or counts whose shape to borrow"
    )
    group.add_argument("--standard-year", metavar="YEAR", help="if the standard has several")
    group.add_argument("--standard-sex", metavar="SEX", help="if not that of the data")
    group.add_argument("--ungroup", action="store_true", help="print age groups as single years")
    group.add_argument("--each-year", action="store_true", help="do not smooth across years")
    for name, (metavar, text) in _FLAGS.items():
        group.add_argument(flag(name), metavar=metavar, help=text)
    add_law_file(group)
    outputs = parser.add_argument_group("what to print instead of the rates, and to save")
    instead = outputs.add_mutually_exclusive_group()
    for name, text in _OUTPUTS.items():
        instead.add_argument(flag(name), dest="output", action="store_const", const=name, help=text)
    outputs.add_argument(
        "--export",
        type=Path,
        metavar="FILE",
        help="also save the life table for Excel (.xlsx) or as XTbML (.xml)",
    )
    add_file_arguments(parser)


def main(arguments: argparse.Namespace) -> None:
    from mortflow.cli.printing import print_table
    from mortflow.graduating.on_request import answer, refuse_overwriting

    rules = _rules(arguments)
    refuse_overwriting(arguments.export, [arguments.file, *filter(None, [arguments.standard])])
    laws = chosen_laws([rules.closure], arguments, "--closure")
    laws |= chosen_laws(rules.laws, arguments, "--laws")
    found = answer(
        read_selected(arguments, keep_records=True),
        _standard(arguments),
        rules,
        laws,
        output=arguments.output or "rates",
        ungroup=arguments.ungroup,
        export=arguments.export,
        place=str(arguments.file),
    )
    print_remarks(found.notes, found.warnings)
    print_table(found.table)


def _rules(arguments: argparse.Namespace) -> GraduationRules:
    given = {name: value for name in _FLAGS if (value := getattr(arguments, name)) is not None}
    for name in {"by", "laws"} & set(given):
        given[name] = [word.strip() for word in given[name].split(",") if word.strip()]
    given["each_year"] = arguments.each_year
    return checked(GraduationRules, given, flag_at)


def _standard(arguments: argparse.Namespace) -> "Dataset | None":
    from mortflow.sources.any_file import read_any

    chosen = {"years": arguments.standard_year, "sex": arguments.standard_sex}
    options = {name: value for name, value in chosen.items() if value is not None}
    if arguments.standard is None:
        if options:
            raise MortflowError(
                "--standard-year and --standard-sex choose a table of the standard, but there is "
                "none.",
                remedy="Give it as --standard FILE.",
            )
        return None
    standard = read_any(arguments.standard, options)
    print_remarks(standard.about.notes, standard.about.warnings, "in the standard: ")
    return standard
