"""Find laws by name."""

import importlib
import pkgutil
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from types import ModuleType
from typing import Any

from mortflow.errors import MortflowError
from mortflow.laws import catalogue
from mortflow.laws.aliases import ALIASES
from mortflow.laws.law import Law
from mortflow.suggestions import suggest


class _BuiltIn(dict[str, Law]):
    """Lists each law once. Indexing also takes another name, or a member of a family."""

    def __missing__(self, name: str) -> Law:
        if name in ALIASES:
            alias = ALIASES[name]
            return replace(self[alias.law], name=name, name_note=self._note(name))
        for module in _catalogue():
            if hasattr(module, "from_name") and (member := module.from_name(name)):
                found: Law = member if member.name == name else replace(member, name=name)
                return found
        raise KeyError(name)

    def _note(self, name: str) -> str | None:
        law, _, conversion = ALIASES[name]
        if conversion is None:
            return None
        parameters = ", ".join(self[law].parameters)
        return (
            f"{name} is fitted as {law}, whose parameters are reported: {parameters}. {conversion}"
        )


def laws_in(namespace: Mapping[str, Any]) -> dict[str, Law]:
    """The laws among a module's public names."""
    public = (item for name, item in namespace.items() if not name.startswith("_"))
    return {item.name: item for item in public if isinstance(item, Law)}


def _catalogue() -> list[ModuleType]:
    names = (module.name for module in pkgutil.iter_modules(catalogue.__path__))
    return [importlib.import_module(f"{catalogue.__name__}.{name}") for name in names]


@cache
def built_in() -> Mapping[str, Law]:
    found = _BuiltIn()
    for module in _catalogue():
        found.update(laws_in(vars(module)))
    return found


def find_laws(
    names: Iterable[str], own: Mapping[str, Law] | None = None, place: str | None = None
) -> dict[str, Law]:
    """The named laws, in order, from the user's `own` and the built-in ones.

    Each law carries the name by which it was asked for.
    """
    own, found = own or {}, {}
    for name in names:
        try:
            found[name] = own.get(name) or built_in()[name]
        except KeyError:
            raise MortflowError(
                f'there is no law "{name}".', place=place, remedy=_advice(name, own)
            ) from None
        except MortflowError as error:
            raise MortflowError(error.cause, place=place, remedy=error.remedy) from None
    return found


def _advice(name: str, own: Iterable[str]) -> str:
    if name.lower().startswith("gm"):
        return 'Write a law of this family with its two numbers of terms, as in "gm(1,3)".'
    nearest = suggest(name, [*built_in(), *ALIASES, *own])
    listed = "`mortflow laws` lists the built-in laws."
    return f"{nearest} {listed}" if nearest.endswith("?") else listed
