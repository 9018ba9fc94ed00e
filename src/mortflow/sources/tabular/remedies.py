"""Name the setting that settles an ambiguity, both as a config key and as a command flag.

A remedy gives one way out in each sentence, so that `mortflow inspect` can try each in turn.
"""

import json
import re
import shlex
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from mortflow.config.fields import listed
from mortflow.errors import MortflowError
from mortflow.sources import files

INSPECT = "To see the cells and how they were read, run: mortflow inspect"

# Text that YAML would take for something else: a truth value, nothing, or a number not as typed.
_MISTAKEN = re.compile(r"(?i)null|true|false|yes|no|on|off|0\d+|[-.].*|\d[\d_]*[._e-].*")


class IntricateLayoutError(MortflowError):
    """A refusal that no one setting is likely to settle, so that only `inspect` is offered."""

    advice = ""
    """The first step, from which `inspect` goes on."""


def left_to_inspect(error: MortflowError) -> IntricateLayoutError:
    remedy = "This is more than a plain table, so its layout must be declared."
    intricate = IntricateLayoutError(error.cause, place=error.place, remedy=remedy)
    intricate.advice = error.remedy or ""
    return intricate


def setting(key: str, value: str | Mapping[str, Any] | None = None) -> str:
    """As in "set `decimal: comma` (--decimal comma)". Without a value, a switch."""
    given = True if value is None else value
    return f"set `{key}: {as_yaml(given)}` ({as_flag(key, given)})"


def column_setting(role: str, name: str = "NAME") -> str:
    """As in "set `columns: {deaths: Tote}` (--columns deaths=Tote)"."""
    return setting("columns", {role: shortened(name)})


def as_flag(key: str, value: Any) -> str:
    """A setting as it is typed after a command."""
    flag = "--" + key.replace("_", "-")
    if value is True:
        return flag
    if key == "blocks":
        return " ".join(f"{flag} {shlex.quote(as_yaml(block))}" for block in value)
    if key == "codes":
        value = {f"{role}:{code}": new for role in value for code, new in value[role].items()}
    if key == "where":
        pairs = (f"{name}={_as_word(item)}" for name in value for item in listed(value[name]))
        return " ".join(f"{flag} {shlex.quote(pair)}" for pair in pairs)
    if isinstance(value, Mapping):
        value = ",".join(f"{name}={_as_word(given)}" for name, given in value.items())
    return f"{flag} {shlex.quote(_as_word(value))}"


def as_yaml(value: Any) -> str:
    """A setting's value on one line of a config."""
    if isinstance(value, Mapping):
        pairs = (f"{as_yaml(key)}: {as_yaml(item)}" for key, item in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(as_yaml, value)) + "]"
    if value is None or isinstance(value, bool):
        return json.dumps(value)
    text = _as_word(value)
    plain = re.fullmatch(r"[\w./+-]+", text) and not _MISTAKEN.fullmatch(text)
    return text if plain or isinstance(value, float) else json.dumps(text, ensure_ascii=False)


@contextmanager
def pointing_to_inspect(path: Path) -> Iterator[None]:
    """Add to any refusal of a file that opens the command that shows how it was read."""
    files.head(path, size=8)
    try:
        yield
    except MortflowError as error:
        if INSPECT in str(error):
            raise
        pointer = f"{INSPECT} {shlex.quote(str(path))}"
        remedy = f"{error.remedy}\n{pointer}" if error.remedy else pointer
        pointing = MortflowError(error.cause, place=error.place, remedy=remedy)
        if isinstance(error, IntricateLayoutError):
            pointing = IntricateLayoutError(error.cause, place=error.place, remedy=remedy)
            pointing.advice = error.advice
        raise pointing from error.__cause__


def without_pointer(message: str) -> str:
    return message.partition(INSPECT)[0].rstrip("\n")


def shortened(text: str, length: int = 60) -> str:
    """A user's text, fit for one line of a message."""
    text = "".join(letter if letter.isprintable() else " " for letter in text[: length + 1])
    return text if len(text) <= length else text[: length - 3] + "..."


def quoted(texts: list[str], most: int = 12) -> str:
    shown = ", ".join(f'"{shortened(text)}"' for text in texts[:most])
    return shown + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


def _as_word(value: Any) -> str:
    if isinstance(value, list):
        return ",".join(map(_as_word, value))
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)
