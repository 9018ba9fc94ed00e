"""Config files as they were typed: the line of every key, and numbers that YAML would misread."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from mortflow.config.problems import KeyPath
from mortflow.errors import MortflowError

_LARGEST = 1 << 20
_MOST_VALUES = 100_000
_NUMBERS = ("tag:yaml.org,2002:int", "tag:yaml.org,2002:float")
_OCTAL_OR_BASE_60 = re.compile(r"[-+]?0[0-9xb][0-9a-fA-F_]*|.*:.*")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.000")
_ABSENT = object()


@dataclass(frozen=True)
class _Entry:
    place: str
    number: str | None = None
    """As typed, if YAML takes the value for a number."""


class ConfigFile:
    def __init__(self, path: Path) -> None:
        self.name = _shown(path)
        self.entries: dict[KeyPath, _Entry] = {(): _Entry(self.name)}
        self.loaded = self._read(path)
        """What YAML, and so Snakemake, makes of it."""

    def _read(self, path: Path) -> dict[str, Any]:
        name = self.name
        try:
            if path.stat().st_size > _LARGEST:
                raise MortflowError("this is too large to be a config file.", place=name)
            text = path.read_bytes().decode("utf-8-sig")
            root = yaml.compose(text, Loader=yaml.SafeLoader)
            if not isinstance(root, yaml.MappingNode):
                raise MortflowError("expected settings such as `studies:`, one a line.", place=name)
            self._note_lines(root, ())
            content: dict[str, Any] = yaml.safe_load(text)
        except OSError as error:
            raise MortflowError(f"it cannot be read: {error.strerror}.", place=name) from None
        except yaml.MarkedYAMLError as error:
            mark = error.problem_mark
            raise MortflowError(
                f"this is not valid YAML: {error.problem}.",
                place=f"{name}, line {mark.line + 1}" if mark else name,
                remedy="Indent with spaces, and put text with : or \\ in single quotes.",
            ) from None
        except (yaml.YAMLError, UnicodeDecodeError):
            raise MortflowError(
                "this is not UTF-8 text.", place=name, remedy="Save it as UTF-8."
            ) from None
        except (ValueError, RecursionError) as error:
            raise MortflowError(f"this is not valid YAML: {error}.", place=name) from None
        return content

    def _note_lines(self, node: yaml.Node, path: KeyPath) -> None:
        if len(self.entries) > _MOST_VALUES:
            raise MortflowError("its aliases expand to too many values.", place=self.name)
        children: list[tuple[str | int, yaml.Node, yaml.Node]] = []
        if isinstance(node, yaml.MappingNode):
            children = [(str(key.value), key, value) for key, value in node.value]
        elif isinstance(node, yaml.SequenceNode):
            children = [(index, value, value) for index, value in enumerate(node.value)]
        seen = set()
        for key, start, value in children:
            place = f"{self.name}, line {start.start_mark.line + 1}"
            self.entries[(*path, key)] = _Entry(
                place, value.value if value.tag in _NUMBERS else None
            )
            if key in seen:
                remedy = "YAML would keep only the last. Rename or remove one."
                raise MortflowError(f'"{key}" is given twice.', place=place, remedy=remedy)
            seen.add(key)
            self._note_lines(value, (*path, key))


class ConfigFiles:
    """A config, traced back to the files that it came from.

    `config` is Snakemake's. Without one, a later file's top-level key replaces an earlier one's.
    """

    def __init__(self, paths: Sequence[Path], config: Mapping[str, Any] | None = None) -> None:
        self._files = [ConfigFile(path) for path in paths]
        if config is None:
            config = {key: value for file in self._files for key, value in file.loaded.items()}
        self._config = config
        # A module may be given one section of the file.
        sections = (key for file in self._files for key, at in file.loaded.items() if at == config)
        self._section: KeyPath = tuple(sections)[:1]
        self.thousands: dict[KeyPath, str] = {}
        """Numbers such as 2.000, which may have been meant as two thousand."""
        self.content: dict[str, Any] = self._as_typed(config, ())

    def locate(self, path: KeyPath) -> str:
        known = (self._entry(path[:end]) for end in range(len(path), 0, -1))
        entry = next(filter(None, known), None)
        if entry is None and not path and self._files:
            return self._files[-1].name
        place = entry.place if entry else "--config or the Snakefile"
        keys = ".".join(str(key) for key in path if isinstance(key, str))
        return f"{place} ({keys})" if keys else place

    def _entry(self, path: KeyPath) -> _Entry | None:
        """Where a file says what the config holds at `path`."""
        wanted, whole = _at(self._config, path), (*self._section, *path)
        for file in reversed(self._files):
            found = _at(file.loaded, whole)
            both_mappings = isinstance(found, Mapping) and isinstance(wanted, Mapping)
            if whole in file.entries and (both_mappings or found == wanted):
                return file.entries[whole]
        return None

    def _as_typed(self, value: Any, path: KeyPath) -> Any:
        """With `01001` and `10:20` as that text, where YAML made them 513 and 620."""
        if isinstance(value, Mapping):
            return {key: self._as_typed(item, (*path, str(key))) for key, item in value.items()}
        if isinstance(value, list):
            return [self._as_typed(item, (*path, index)) for index, item in enumerate(value)]
        typed = entry.number if (entry := self._entry(path)) else None
        if typed and _THOUSANDS.fullmatch(typed):
            self.thousands[path] = typed
        return typed if typed and _OCTAL_OR_BASE_60.fullmatch(typed) else value


def _at(content: Any, path: KeyPath) -> Any:
    for step in path:
        if isinstance(content, Mapping):
            content = next((item for key, item in content.items() if str(key) == step), _ABSENT)
        elif isinstance(content, list) and isinstance(step, int) and step < len(content):
            content = content[step]
        else:
            return _ABSENT
    return content


def whole_numbers(dumped: Any, paths: Mapping[KeyPath, str]) -> dict[KeyPath, str]:
    """Those of `paths` at which the checked settings hold a whole number."""
    return {path: typed for path, typed in paths.items() if type(_at(dumped, path)) is int}


def _shown(path: Path) -> str:
    here = Path.cwd()
    return str(path.relative_to(here) if path.is_relative_to(here) else path)
