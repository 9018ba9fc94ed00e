"""What every call does alike: find its laws, name a bad keyword, and warn at the caller's line."""

import warnings
from collections.abc import Iterable, Sequence

from mortflow.config.problems import KeyPath
from mortflow.errors import MortflowWarning
from mortflow.laws.law import Law
from mortflow.laws.registry import find_laws


def named_laws(laws: Sequence[str | Law]) -> dict[str, Law]:
    own = {law.name: law for law in laws if isinstance(law, Law)}
    return find_laws([law.name if isinstance(law, Law) else law for law in laws], own)


def keyword(path: KeyPath) -> str:
    return str(path[0]) if path else "arguments"


def warn(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        warnings.warn(sentence, MortflowWarning, stacklevel=3)
