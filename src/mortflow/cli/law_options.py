"""The flags with which commands choose laws."""

import argparse
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mortflow.laws.law import Law


def add_law_file(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--law-file",
        type=Path,
        action="append",
        default=[],
        metavar="FILE.py",
        help="a Python file that defines your own laws",
    )


def add_covariates(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--covariates",
        type=lambda text: [name.strip() for name in text.split(",") if name.strip()],
        metavar="A,B",
        help="columns of records that multiply the hazard; each gets a log hazard ratio",
    )


def chosen_laws(names: Iterable[str], arguments: argparse.Namespace, flag: str) -> "dict[str, Law]":
    """The named laws, from the built-in ones and any --law-file."""
    from mortflow.laws.registry import find_laws
    from mortflow.sources.law_files import read_laws

    return find_laws(names, read_laws(arguments.law_file), place=flag)
