"""Find laws by name."""

import importlib
import pkgutil
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from mortflow.errors import MortflowError
from mortflow.laws import catalogue
from mortflow.laws.law import Law
from mortflow.suggestions import suggest


def laws_in(namespace: Mapping[str, Any]) -> dict[str, Law]:
    """The laws among a module's public names."""
    public = (item for name, item in namespace.items() if not name.startswith("_"))
    return {item.name: item for item in public if isinstance(item, Law)}


@cache
def built_in() -> Mapping[str, Law]:
    found: dict[str, Law] = {}
    for module in pkgutil.iter_modules(catalogue.__path__):
        found |= laws_in(vars(importlib.import_module(f"{catalogue.__name__}.{module.name}")))
    return found


def find_laws(
    names: Iterable[str], own: Mapping[str, Law] | None = None, place: str | None = None
) -> dict[str, Law]:
    """The named laws, in order, from the built-in ones and the user's `own`."""
    known = {**built_in(), **(own or {})}
    found = {}
    for name in names:
        if name not in known:
            raise MortflowError(
                f'there is no law "{name}".',
                place=place,
                remedy=f"{suggest(name, known)} `mortflow laws` lists the built-in laws.",
            )
        found[name] = known[name]
    return found
