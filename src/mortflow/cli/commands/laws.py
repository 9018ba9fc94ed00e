"""List the mortality laws with their formulas, by the ages that they suit.

examples:
  mortflow laws
  mortflow laws siler "gm(1,3)" strehler_mildvan
  mortflow laws --law-file my_laws.py
"""

import argparse
import textwrap
from typing import TYPE_CHECKING

from mortflow.cli.law_options import add_law_file, chosen_laws

if TYPE_CHECKING:
    from mortflow.laws.law import Law

_HEADINGS = {
    "whole_life": "The whole of life",
    "childhood": "Childhood and youth, to about 20",
    "adulthood": "Adult ages, from about 30",
    "old_age": "Old age, from about 80",
    "oldest_old": "The oldest old, from about 105",
}
_GM = (
    "gm(r,s)",
    "hazard = a0 + a1 * z + ... + exp(b0 + b1 * z + ...), with r terms in a and s terms in b",
    "all free",
    'The actuaries\' Gompertz-Makeham family. In a shell, quote it: "gm(1,3)".',
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", metavar="NAME", help="show only these laws")
    add_law_file(parser)


def main(arguments: argparse.Namespace) -> None:
    from mortflow.laws.registry import built_in
    from mortflow.sources.law_files import read_laws

    named = chosen_laws(arguments.names, arguments, "NAME") if arguments.names else {}
    print("In every formula z is age minus the age origin.")
    if named:
        for law in named.values():
            _show(*_entry(law))
        return
    own = read_laws(arguments.law_file)
    for ages, heading in _HEADINGS.items():
        print(f"\n{heading}\n{'=' * len(heading)}")
        suited = [law for law in built_in().values() if law.suits == ages and law.name not in own]
        for law in sorted(suited, key=lambda law: (law.size, law.name)):
            _show(*_entry(law))
        if ages == "adulthood":
            _show(*_GM)
    if own:
        print("\nYour own\n========")
    for law in own.values():
        _show(*_entry(law))


def _entry(law: "Law") -> list[str]:
    from mortflow.laws import formulas

    ranges = ", ".join(f"{key} {domain.condition}" for key, domain in law.parameters.items())
    notes = [law.name_note] if law.name_note else _other_names(law.name)
    return [law.name, formulas.plain(law), ranges, law.description, *notes]


def _other_names(law: str) -> list[str]:
    from mortflow.laws.aliases import ALIASES, Alias

    alike: dict[Alias, list[str]] = {}
    for name, alias in ALIASES.items():
        if alias.law == law:
            alike.setdefault(alias, []).append(name)
    lines = []
    for alias, names in alike.items():
        called = " or ".join(names) + (f" ({alias.title})" if alias.title else "")
        if alias.conversion:
            lines.append(f"Also {called}, reported in the parameters above. {alias.conversion}")
        else:
            lines.append(f"Also {called}.")
    return lines


def _show(name: str, formula: str, *prose: str) -> None:
    lines = [line for text in prose for line in textwrap.wrap(text, 96, subsequent_indent="  ")]
    print(f"\n{name}", formula, *lines, sep="\n    ")
