"""List the mortality laws with their formulas.

examples:
  mortflow laws
  mortflow laws --law-file my_laws.py
"""

import argparse

from mortflow.cli.law_options import add_law_file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_law_file(parser)


def main(arguments: argparse.Namespace) -> None:
    from mortflow.laws import formulas
    from mortflow.laws.registry import built_in
    from mortflow.sources.law_files import read_laws

    laws = {**built_in(), **read_laws(arguments.law_file)}
    print("In every formula z is age minus the age origin.")
    for name, law in laws.items():
        ranges = ", ".join(f"{key} {domain.condition}" for key, domain in law.parameters.items())
        lines = filter(None, [formulas.plain(law), ranges, law.description])
        print(f"\n{name}", *lines, sep="\n    ")
