"""Print the life table of counts, or of any one column of rates.

examples:
  mortflow lifetable deaths.csv
  mortflow lifetable Mx_1x1.txt --sex female --years 2019 > table.csv
  mortflow lifetable county.xlsx --min-deaths 20
  mortflow lifetable rates.csv --closure kannisto --end-age 120
  mortflow lifetable rates.csv --interest 0.023
"""

import argparse

from mortflow.cli.flags import flag, flag_at
from mortflow.cli.law_options import add_law_file, chosen_laws
from mortflow.cli.remarks import print_remarks
from mortflow.cli.selecting import add_file_arguments, read_selected
from mortflow.config.life_table_rules import LifeTableRules
from mortflow.config.problems import checked

_FLAGS = {
    "basis": ("COLUMN", "build from this alone: alive, exposure, qx, mx or lx"),
    "infant": ("RULE", "andreev_kingkade (default), coale_demeny, half, or a0 as a number"),
    "radix": ("N", "survivors at the first age (default: the table's own, or 100000)"),
    "open_age": ("AGE", "merge the ages from here into an open group"),
    "min_deaths": ("N", "merge the top ages until they hold this many deaths"),
    "closure": ("RULE", "auto (default), observed, back_test, or a law that extends the table"),
    "closure_age": ("AGE", "where that law takes over (default: where the data grow thin)"),
    "law": ("NAME", "take every age from this fitted law"),
    "fit_ages": ("A-B", "the ages to fit either law to"),
    "end_age": ("AGE", "the open group of a table that a law extends (default: 110)"),
    "age_groups": ("A,B,C", "abridge to groups that start at these ages"),
    "level": ("P", "the coverage of intervals for ex (default: 0.95)"),
    "interest": ("RATE", "add annuity_due and insurance at this yearly rate, such as 0.023"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("building the table")
    for name, (metavar, text) in _FLAGS.items():
        group.add_argument(flag(name), metavar=metavar, help=text)
    add_law_file(group)
    add_file_arguments(parser)


def main(arguments: argparse.Namespace) -> None:
    from mortflow.cli.printing import print_table
    from mortflow.fitting.closing import finish
    from mortflow.lifetables import method_notes

    rules = _rules(arguments)
    laws = chosen_laws(rules.needed_laws(), arguments, flag("law" if rules.law else "closure"))
    finished = finish(read_selected(arguments).table, rules, laws, str(arguments.file))
    cautions = method_notes.cautions(finished.methods, finished.left_out)
    print_remarks(method_notes.notes(finished.methods), cautions)
    print_table(finished.table)


def _rules(arguments: argparse.Namespace) -> LifeTableRules:
    given = {name: value for name in _FLAGS if (value := getattr(arguments, name)) is not None}
    if "age_groups" in given:
        given["age_groups"] = given["age_groups"].split(",")
    return checked(LifeTableRules, given, flag_at)
