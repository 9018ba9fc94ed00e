"""What every call does alike: find its laws, name a bad keyword, and warn at the caller's line."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from mortflow.config.problems import KeyPath
from mortflow.errors import MortflowWarning
from mortflow.laws.law import Law
from mortflow.laws.registry import find_laws


def named_laws(laws: Sequence[str | Law]) -> dict[str, Law]:
    own = {law.name: law for law in laws if isinstance(law, Law)}
    return find_laws([law.name if isinstance(law, Law) else law for law in laws], own)


def laws_by_name(rules: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Law]]:
    """The rules with a name in place of each law, as in a config; and those laws."""
    named = {key: value.name if isinstance(value, Law) else value for key, value in rules.items()}
    return named, {law.name: law for law in rules.values() if isinstance(law, Law)}


def keyword(path: KeyPath) -> str:
    return str(path[0]) if path else "arguments"


def warn(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        warnings.warn(sentence, MortflowWarning, stacklevel=3)
