"""Forecast death rates, life expectancy or annuities, with intervals.

examples:
  mortflow forecast Deaths_1x1.txt --sex female --ages 55-89 --horizon 20
  mortflow forecast deaths.csv --models lee_carter,cbd > rates.csv
  mortflow forecast deaths.csv --fits
  mortflow forecast deaths.csv --back-test
  mortflow forecast deaths.csv --expectancy --at-ages 65 --interest 0.023
  mortflow forecast deaths.csv --shock-years 2020-2022
"""

import argparse
from typing import Any

from mortflow.cli.flags import flag, flag_at, seed
from mortflow.cli.law_options import add_law_file, chosen_laws
from mortflow.cli.remarks import print_remarks
from mortflow.cli.selecting import add_file_arguments, read_selected
from mortflow.config.fields import parse_span
from mortflow.config.forecast_rules import MODELS, ForecastRules
from mortflow.config.problems import checked

_TABLES = {
    "expectancy": "period and cohort life expectancy, with intervals",
    "life_tables": "the central life table of each year ahead",
    "cohort_tables": "the central life table of those who reach 65 in each year ahead",
    "fits": "the deviance and BIC of the six fitted models",
    "residuals": "their residuals by age, year and cohort",
    "back_test": "how well the models forecast from past years",
}


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",")]


def _years(text: str) -> list[int]:
    try:
        spans = [] if text.strip().lower() in ("none", "") else map(parse_span, _items(text))
        return [year for first, last in spans for year in range(first, last + 1)]
    except ValueError as error:
        raise argparse.ArgumentTypeError(f"{error}; or write none") from None


_FLAGS = {
    "models": ("A,B", f"{', '.join(MODELS)} (default: combination)"),
    "horizon": ("N", "the years to forecast (default: 30)"),
    "base_years": ("N", "the latest years to learn from (default: 50, or all of --years)"),
    "shock_years": ("A,B-C", "years to set aside, or none (default: found from the data)"),
    "jump_off": ("RATES", "start the six fitted models from fitted (default) or observed rates"),
    "level": ("P", "the coverage of intervals (default: 0.95)"),
    "paths": ("N", "the futures to simulate (default: 1000)"),
    "refits": ("N", "the fits to redrawn deaths (default: 100)"),
    "interest": ("RATE", "add annuity_due and insurance at this yearly rate, such as 0.023"),
    "at_ages": ("A,B", "the ages of expectancies and annuities (default: the first, and 65)"),
    "closure": ("LAW", "the law of the ages above those fitted (default: kannisto)"),
    "end_age": ("AGE", "the open group of the life tables (default: 110)"),
    "origins": ("N", "the forecasts of the back-test (default: 4)"),
    "origin_step": ("N", "the years between their origins (default: 5)"),
    "holdout": ("N", "the years that each is scored on (default: 10)"),
}
_PARSERS: dict[str, Any] = {"models": _items, "at_ages": _items, "shock_years": _years}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    tables = parser.add_argument_group("instead of death rates, print")
    one_table = tables.add_mutually_exclusive_group()
    for name, text in _TABLES.items():
        one_table.add_argument(
            flag(name), dest="table", action="store_const", const=name, help=text
        )
    group = parser.add_argument_group("making the forecast")
    for name, (metavar, text) in _FLAGS.items():
        group.add_argument(flag(name), metavar=metavar, help=text, type=_PARSERS.get(name, str))
    group.add_argument("--seed", type=seed, default=1, metavar="N", help="(default: 1)")
    add_law_file(group)
    add_file_arguments(parser)


def main(arguments: argparse.Namespace) -> None:
    from mortflow.cli.printing import print_table
    from mortflow.forecasting.outputs import output

    names = (*_FLAGS, "ages", "years")
    given = {name: value for name in names if (value := getattr(arguments, name)) is not None}
    rules = checked(ForecastRules, given, flag_at)
    (law,) = chosen_laws(rules.needed_laws(), arguments, "--closure").values()
    dataset = read_selected(arguments, by_year=True)
    found = output(dataset, rules, arguments.table, law, arguments.seed, str(arguments.file))
    print_remarks(found.notes, found.cautions)
    print_table(found.table)
