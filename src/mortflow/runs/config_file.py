"""Read YAML config files, remembering the line of every key."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from mortflow.config.problems import KeyPath
from mortflow.errors import MortflowError

_LARGEST = 1 << 20
_MOST_VALUES = 100_000


class ConfigFiles:
    """The content of config files and `--config` values. A later top-level key replaces an
    earlier one whole, so a user's `datasets` and `studies` never mix with others."""

    def __init__(self, paths: Sequence[Path], overrides: Mapping[str, Any] | None = None) -> None:
        self.content: dict[str, Any] = {}
        self._places: dict[KeyPath, str] = {(): _shown(paths[-1])}
        for path in paths:
            self.content |= self._read(path)
        for key, value in (overrides or {}).items():
            self.content[key] = value
            self._places = {at: place for at, place in self._places.items() if at[:1] != (key,)}
            self._places[(key,)] = "--config"

    def locate(self, path: KeyPath) -> str:
        known = next(path[:end] for end in range(len(path), -1, -1) if path[:end] in self._places)
        keys = ".".join(str(key) for key in path if isinstance(key, str))
        return f"{self._places[known]} ({keys})" if keys else self._places[known]

    def _read(self, path: Path) -> dict[str, Any]:
        name = _shown(path)
        try:
            if path.stat().st_size > _LARGEST:
                raise MortflowError("this is too large to be a config file.", place=name)
            text = path.read_bytes()
            root = yaml.compose(text, Loader=yaml.SafeLoader)
            if not isinstance(root, yaml.MappingNode):
                raise MortflowError("expected settings such as `studies:`, one a line.", place=name)
            self._note_lines(root, (), name)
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
        except yaml.YAMLError:
            raise MortflowError(
                "this is not UTF-8 text.", place=name, remedy="Save it as UTF-8."
            ) from None
        except (ValueError, RecursionError) as error:
            raise MortflowError(f"this is not valid YAML: {error}.", place=name) from None
        return content

    def _note_lines(self, node: yaml.Node, path: KeyPath, name: str) -> None:
        if len(self._places) > _MOST_VALUES:
            raise MortflowError("its aliases expand to too many values.", place=name)
        children: list[tuple[str | int, yaml.Node, yaml.Node]] = []
        if isinstance(node, yaml.MappingNode):
            children = [(str(key.value), key, value) for key, value in node.value]
        elif isinstance(node, yaml.SequenceNode):
            children = [(index, value, value) for index, value in enumerate(node.value)]
        seen = set()
        for key, start, value in children:
            place = self._places[(*path, key)] = f"{name}, line {start.start_mark.line + 1}"
            if key in seen:
                remedy = "YAML would keep only the last. Rename or remove one."
                raise MortflowError(f'"{key}" is given twice.', place=place, remedy=remedy)
            seen.add(key)
            self._note_lines(value, (*path, key), name)


def _shown(path: Path) -> str:
    here = Path.cwd()
    return str(path.relative_to(here) if path.is_relative_to(here) else path)
