"""The FILE argument and the flags that the file commands share. Each flag is a config setting."""

import argparse
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mortflow.cli.flags import flag
from mortflow.cli.remarks import print_remarks
from mortflow.config.fields import Bounds, parse_span

if TYPE_CHECKING:
    from mortflow.tables.dataset import Dataset


def _span(text: str) -> Bounds:
    try:
        return parse_span(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _list(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _sexes(text: str) -> list[str]:
    return _list(text.lower())


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f'"{text}" is not a date such as 2024-01-31') from None


def _pairs(text: str) -> list[tuple[str, str | None]]:
    """A piece with no "=" continues the name before it, which had a comma."""
    pieces: list[str] = []
    for piece in text.split(","):
        pieces.append(piece if "=" in piece or not pieces else f"{pieces.pop()},{piece}")
    if "=" not in pieces[0]:
        raise argparse.ArgumentTypeError("write pairs such as deaths=Tote, parted by commas")
    parts = (piece.partition("=") for piece in pieces)
    return [(role.strip(), name.strip() or None) for role, _, name in parts]


def _codes(text: str) -> list[tuple[str, str, str]]:
    pairs = [(*code.partition(":"), meaning or "") for code, meaning in _pairs(text)]
    if not all(colon for _, colon, _, _ in pairs):
        raise argparse.ArgumentTypeError("write PART:LABEL=MEANING, as in age:oldest=100+")
    return [(role, code, meaning) for role, _, code, meaning in pairs]


def _block(text: str) -> Any:
    import yaml

    try:
        return yaml.safe_load(text if text.lstrip().startswith("{") else f"{{{text}}}")
    except yaml.YAMLError:
        example = "{cells: A2:C9, constants: {sex: male}}"
        raise argparse.ArgumentTypeError(f"write a block as in a config: '{example}'") from None


def _value(metavar: str, text: str, parse: Callable[[str], Any] = str, **more: Any) -> Any:
    return {"metavar": metavar, "help": text, "type": parse, **more}


def _choice(choices: str, text: str) -> Any:
    return {"choices": choices.split(), "help": text}


def _switch(text: str) -> Any:
    return {"action": "store_true", "default": None, "help": text}


_TABLES = "tables by age"
_FLAGS: dict[str, dict[str, Any]] = {
    "selection": {
        "populations": _value("A,B", "populations to keep", _list),
        "sex": _value("SEX", "female, male or total; by default both sexes apart", _sexes),
        "years": _value("A-B", "calendar years to keep", _span),
        "cohorts": _value("A-B", "years of birth to keep", _span),
        "ages": _value("A-B", "ages to keep", _span),
    },
    "reading your own file (a message says when one is needed)": {
        "columns": _value(
            "PART=NAME", "by name or letter: deaths=Tote,age=B", _pairs, action="extend"
        ),
        "sex_codes": _value("CODE=SEX", "as in 1=male,2=female", _pairs, action="extend"),
        "sheet": _value("NAME", "the sheet of a workbook"),
        "cells": _value("A6:F107", "the table's cells, with its column names"),
        "where": _value("COLUMN=VALUE", "the rows to keep", _pairs, action="extend"),
        "decimal": _choice("point comma", "the decimal mark"),
        "encoding": _value("NAME", "the encoding of text, such as cp1251"),
        "any_rates": _switch("accept death rates that no people have"),
    },
    _TABLES: {
        "extinct": _switch("the deaths are all those of a cohort that has died out"),
        "values": _choice(
            "mx qx lx deaths exposure alive january_population", "what the cells hold"
        ),
        "across": _choice("year cohort age", "what runs along the top (default: year)"),
        "headings": _value("PART=ROW", "as in sex=2,measure=3,year=sheet", _pairs, action="extend"),
        "constants": _value("PART=VALUE", "as in sex=male,year=2019", _pairs, action="extend"),
        "codes": _value("PART:A=B", "read B for A, as in age:oldest=100+", _codes, action="extend"),
        "blocks": _value("SETTINGS", "one of several tables; repeat it", _block, action="append"),
        "exposure_file": _value("FILE", "the population, if FILE holds only deaths", Path),
        "per": _value("N", "1000 if rates are per thousand", float),
        "exposure_scale": _value("N", "1000 if the population is in thousands", float),
        "uneven_ages": _switch("each age starts a group that runs to the next one"),
        "sum_repeats": _switch("add up the counts of rows with the same age"),
        "restore_bands": _switch("read back age bands that became dates"),
    },
    "individual records": {
        "start": _value("DATE", "the first day of the study, as 2019-01-01", _day),
        "end": _value("DATE", "the last day of the study", _day),
        "unit": _choice("years months days", "the unit of ages (default: years)"),
        "duration_unit": _choice("years months days", "the unit of the time followed"),
        "whole_ages": _choice("exact last_birthday", "what ages without fractions mean"),
        "whole_durations": _choice("exact completed", "what durations without fractions mean"),
        "status_codes": _value("CODE=STATE", "as in 1=died,2=alive", _pairs, action="extend"),
        "keep_columns": _value("A,B", "columns to keep although most rows differ", _list),
        "dates": _choice("day_first month_first serial", "how dates are written"),
        "drop_invalid": _switch("leave out rows that leave before they enter, or lack ages"),
    },
}


def add_file_arguments(parser: argparse.ArgumentParser, *, records_only: bool = False) -> None:
    """Add FILE and the flags. Call it after adding the command's own, so that those come first."""
    holds = "one row per life" if records_only else "a table, records or a publisher's file"
    parser.add_argument(
        "file",
        metavar="FILE",
        type=Path,
        help=f"{holds}; the format is recognised from the content",
    )
    parser.set_defaults(records_only=records_only)
    for title, flags in _FLAGS.items():
        if not (records_only and title == _TABLES):
            group = parser.add_argument_group(title)
            for name, options in flags.items():
                group.add_argument(flag(name), **options)


def given_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The flags that were given, as a config would hold them."""
    given = {name: getattr(arguments, name, None) for flags in _FLAGS.values() for name in flags}
    options = {name: value for name, value in given.items() if value is not None}
    paired = ("columns", "sex_codes", "status_codes", "headings", "constants")
    options |= {name: dict(options[name]) for name in paired if name in options}
    for column, value in options.pop("where", ()):
        options.setdefault("where", {}).setdefault(column, []).append(value or "")
    for role, code, meaning in options.pop("codes", ()):
        options.setdefault("codes", {}).setdefault(role, {})[code] = meaning
    return options


def read_selected(
    arguments: argparse.Namespace, *, by_year: bool = False, keep_records: bool = False
) -> "Dataset":
    """The data set that the arguments name, with its notes and warnings on standard error.

    Records are summed to counts, unless the command keeps them or fits single lives.
    """
    from mortflow.fitting.lives.choice import takes_lives
    from mortflow.sources.any_file import read_any
    from mortflow.sources.records.reader import as_counts

    options = given_options(arguments)
    if covariates := getattr(arguments, "covariates", None):
        options["keep_columns"] = [*options.get("keep_columns", ()), *covariates]
    dataset = read_any(
        arguments.file,
        options,
        records_only=arguments.records_only or bool(covariates),
        by_year=by_year,
    )
    as_lives = arguments.records_only or (
        "covariates" in arguments
        and takes_lives(dataset, arguments.objective, covariates or (), str(arguments.file))
    )
    if dataset.kind == "records" and not (as_lives or keep_records):
        dataset = as_counts(dataset)
    print_remarks(dataset.about.notes, dataset.about.warnings)
    return dataset
