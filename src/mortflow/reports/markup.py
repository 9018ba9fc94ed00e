"""Markdown in which only the author's own template can be markup."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from inspect import cleandoc
from numbers import Real
from typing import LiteralString

import numpy as np
import pandas as pd

from mortflow.wording import MISSING, number

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
_MATHS_OR_FIELD = re.compile(
    r"\\.|\$\$.+?\$\$|\$[^$]+\$|\{(?P<name>[A-Za-z_]\w*)(?::(?P<spec>[^{}]*))?\}", re.DOTALL
)


@dataclass(frozen=True)
class Markup:
    """Markdown that is safe to pass on as it is. Any `str`, by contrast, is plain text."""

    source: str

    def __format__(self, spec: str) -> str:
        raise TypeError('markup cannot go in an f-string; write md("... {part}", part=markup)')


def md(template: LiteralString, /, **values: object) -> Markup:
    """Markdown with `{name}` or `{name:.2f}` filled in. Values stay text unless they are markup.

    Braces between dollar signs belong to the maths and are left alone.
    """

    def fill(match: re.Match[str]) -> str:
        name = match["name"]
        if name is None:
            return match[0]
        if name not in values:
            raise KeyError(f"no value is given for {match[0]} in: {template.strip()[:60]}")
        return markdown(values[name], match["spec"] or "")

    gap = " " if template.startswith(" ") else ""
    return Markup(gap + _MATHS_OR_FIELD.sub(fill, cleandoc(template)))


def maths(tex: str) -> Markup:
    """Inline maths from computed TeX, which must hold no user's text."""
    return Markup(f"${' '.join(tex.split())}$")


def joined(parts: Iterable[object], separator: LiteralString = " ") -> Markup:
    """Texts and markup one after another."""
    return Markup(separator.join(markdown(part) for part in parts))


def cite(keys: Iterable[str]) -> Markup:
    """A citation in brackets, from keys that are computed."""
    cited = "; ".join(f"@{key}" for key in keys)
    return Markup(f"[{cited}]" if cited else "")


def figure_markdown(name: str, caption: str) -> str:
    return f"::: {{#fig:{name} .figure}}\n[]{{}}{markdown(caption)}\n:::"


def markdown(value: object, spec: str = "") -> str:
    """Any value as Markdown that reads as that value."""
    if isinstance(value, Markup):
        return value.source
    return _PUNCTUATION.sub(r"\\\g<0>", plain(value, spec))


def plain(value: object, spec: str = "") -> str:
    """Any value as one line of plain text."""
    if value is None or value is pd.NA:
        return MISSING
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Real):
        return number(value, spec)  # type: ignore[arg-type]
    line = re.sub(r"[^\S\xa0]+", " ", str(value))
    return "".join(letter for letter in line if unicodedata.category(letter) not in {"Cc", "Cs"})
