"""How the origins of two jobs' artefacts differ, in words."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from mortflow.provenance.manifest import Code, Record

_ABSENT = object()
_LONGEST_VALUE = 70
_MOST_MODULES = 5


def origin_changes(old: Record, new: Record) -> Iterator[str]:
    """Changes of data files, settings and seed."""
    for name in differing(old.sources, new.sources):
        if name not in old.sources:
            yield f"the file {name} is new"
        elif name not in new.sources:
            yield f"the file {name} went"
        else:
            yield f"the file {name} changed"
    for key, before, after in _settings_changes(old.settings, new.settings):
        yield f"{key} changed from {_shown(before)} to {_shown(after)}"
    if old.seed != new.seed and None not in (old.seed, new.seed):
        yield f"the seed changed from {old.seed} to {new.seed}"


def library_changes(old: Code, new: Code) -> Iterator[str]:
    for name in differing(old.libraries, new.libraries):
        if name in old.libraries and name in new.libraries:
            yield f"{name} changed from {old.libraries[name]} to {new.libraries[name]}"


def code_changes(old: Code, new: Code) -> Iterator[str]:
    """The files that changed. One that came or went did so by a change in another.

    An upgrade changes too many of mortflow's own to list, and they would bury the other causes.
    """
    both = old.files.keys() & new.files.keys()
    names = [name for name in differing(old.files, new.files) if name in both]
    ours = [name for name in names if name.startswith("mortflow/")]
    if len(ours) > _MOST_MODULES:
        yield "many of mortflow's modules changed"
        names = [name for name in names if name not in ours]
    yield from (f"{name} changed" for name in names)


def differing(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    return [key for key in {**old, **new} if old.get(key, _ABSENT) != new.get(key, _ABSENT)]


def _settings_changes(old: Any, new: Any, path: str = "") -> Iterator[tuple[str, Any, Any]]:
    if isinstance(old, dict) and isinstance(new, dict) and (old != new or list(old) == list(new)):
        for key in {**old, **new}:
            yield from _settings_changes(old.get(key), new.get(key), f"{path}.{key}".lstrip("."))
    elif old != new or isinstance(old, dict):  # the order of a user's entries is that of the rows
        yield path or "the order of settings", old, new


def _shown(value: Any) -> str:
    text = "nothing" if value is None else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= _LONGEST_VALUE else f"{text[: _LONGEST_VALUE - 1]}…"
