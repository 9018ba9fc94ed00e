"""Name the setting that settles an ambiguity, both as a config key and as a command flag."""

import json
import re
import shlex


def setting(key: str, value: str | None = None) -> str:
    """As in "set `decimal: comma` (--decimal comma)". Without a value, a switch."""
    flag = "--" + key.replace("_", "-")
    if value is None:
        return f"set `{key}: true` ({flag})"
    return f"set `{key}: {_yaml(value)}` ({flag} {shlex.quote(value)})"


def column_setting(role: str, name: str = "NAME") -> str:
    """As in "set `columns: {deaths: Tote}` (--columns deaths=Tote)"."""
    name = shortened(name)
    return f"set `columns: {{{role}: {_yaml(name)}}}` (--columns {shlex.quote(f'{role}={name}')})"


def shortened(text: str, length: int = 60) -> str:
    """A user's text, fit for one line of a message."""
    text = "".join(letter if letter.isprintable() else " " for letter in text[: length + 1])
    return text if len(text) <= length else text[: length - 3] + "..."


def quoted(texts: list[str], most: int = 12) -> str:
    shown = ", ".join(f'"{shortened(text)}"' for text in texts[:most])
    return shown + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


def _yaml(text: str) -> str:
    return text if re.fullmatch(r"[\w.-]+", text) else json.dumps(text, ensure_ascii=False)
