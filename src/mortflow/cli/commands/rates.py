"""Estimate the probability of dying at each age from one row per life.

The file has entry, exit and died: as exact ages, or as dates together with birth. By default each
age gets two estimates: Puzey's (1993) choice, the Gompertz time count, and the product limit.
Where an estimate does not exist, q is blank and the status and reason say why.

examples:
  mortflow rates members.csv --start 2019-01-01 --end 2023-12-31
  mortflow rates members.xlsx --by sex --ages 65-99 > rates.csv
  mortflow rates members.csv --amount pension
  mortflow rates home.csv --unit months --estimators ml,conventional --assumptions balducci
"""

import argparse

from mortflow.cli.selecting import add_file_arguments, read_selected
from mortflow.config.estimators import ON_THEIR_OWN, USUAL_ASSUMPTIONS, WITH_A_LAW

_DEFAULT = {"estimators": ["time_count", "product_limit"], "assumptions": USUAL_ASSUMPTIONS[:1]}


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options = parser.add_argument_group("the estimates")
    options.add_argument(
        "--estimators",
        type=_names,
        metavar="A,B",
        help=f"under each assumption: {', '.join(WITH_A_LAW)}; once: {', '.join(ON_THEIR_OWN)}",
    )
    options.add_argument(
        "--assumptions",
        type=_names,
        metavar="A,B",
        help="laws within the year: level_deaths, constant_force, balducci, b=NUMBER (hyperbolic) "
        f"or c=NUMBER (Gompertz); with --estimators the default is {','.join(USUAL_ASSUMPTIONS)}",
    )
    options.add_argument(
        "--by", type=_names, metavar="A,B", help="columns that form groups; by default none"
    )
    options.add_argument(
        "--amount",
        metavar="COLUMN",
        help="a column of pensions or sums assured: adds q by amounts, with its own standard error",
    )
    add_file_arguments(parser, records_only=True)


def main(arguments: argparse.Namespace) -> None:
    from mortflow.cli.printing import print_table
    from mortflow.config.problems import checked
    from mortflow.records.estimators import methods
    from mortflow.records.rates import rates_by_age
    from mortflow.studies.rate_estimation.settings import Settings

    names = ("estimators", "assumptions", "by")
    given = {name: value for name in names if (value := getattr(arguments, name)) is not None}
    content = {"kind": "rate_estimation", "dataset": "file"}
    settings = checked(
        Settings,
        content | (given if "estimators" in given else _DEFAULT | given),
        lambda path: f"--{path[0]}",
    )
    chosen = methods(settings.estimators, settings.assumptions)
    if arguments.amount:
        arguments.keep_columns = [*(arguments.keep_columns or ()), arguments.amount]
    records, place = read_selected(arguments).table, str(arguments.file)
    table = rates_by_age(records, chosen, settings.by or (), place=place, amount=arguments.amount)
    has_shape = any(name.startswith("ml2") for name in settings.estimators)
    unshown = ["lower", "upper", "amount_lower", "amount_upper", *([] if has_shape else ["shape"])]
    print_table(table.drop(columns=unshown, errors="ignore"))
