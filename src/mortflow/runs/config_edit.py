"""Add a user's new study or manuscript to their config, and leave every line of theirs as it is."""

import re
from pathlib import Path
from typing import Any

import yaml

from mortflow.errors import MortflowError
from mortflow.runs.config_file import ConfigFile
from mortflow.tables.atomic import write_bytes

_KEY = re.compile(r"(?m)^\ufeff?\w+:")


def add_study(path: Path, name: str) -> bool:
    """Put the kind in studies/NAME on the first data set. False if the file's form prevents it."""
    datasets = _loaded(path).get("datasets")
    if not (isinstance(datasets, dict) and datasets):
        return False
    study = {"kind": name, "dataset": next(iter(datasets))}
    return _add(path, {"kinds": [f"studies/{name}"], "studies": {name: study}})


def add_manuscript(path: Path, name: str) -> bool:
    return _add(path, {"manuscripts": {name: f"{name}.md"}})


def _add(path: Path, additions: dict[str, Any]) -> bool:
    """The edit is made on the text, and kept only if YAML then reads just what was meant."""
    wanted = _loaded(path)
    if not wanted or path.is_symlink():
        return False
    original = path.read_bytes().decode()
    text = original.replace("\r\n", "\n").rstrip("\n") + "\n"
    for key, new in additions.items():
        old = wanted.get(key) or type(new)()
        if type(old) is not type(new) or any(entry in old for entry in new):
            return False
        if isinstance(new, list):
            wanted[key], line = new + old, f"- {new[0]}"
        else:
            flow = yaml.safe_dump(
                new, default_flow_style=True, sort_keys=False, allow_unicode=True, width=999
            )
            wanted[key], line = new | old, flow.strip()[1:-1]
        text = _first_under(key, line, text)
    try:
        if yaml.safe_load(text) != wanted or len(re.findall(_KEY, text)) != len(wanted):
            return False
    except yaml.YAMLError:
        return False
    write_bytes((text.replace("\n", "\r\n") if "\r\n" in original else text).encode(), path)
    return True


def _loaded(path: Path) -> dict[str, Any]:
    try:
        return ConfigFile(path).loaded
    except MortflowError:
        return {}


def _first_under(key: str, line: str, text: str) -> str:
    """With `line` as the first entry under a top-level key, indented like the next."""
    heading = re.search(rf"(?m)^{key}:[ \t]*(#.*)?\n", text)
    if heading is None:
        return f"{text}\n{key}:\n  {line}\n"
    before, after = text[: heading.end()], text[heading.end() :]
    following = re.search(r"(?m)^( +(?=[^#\s])|(?=- ))", after)
    return f"{before}{following[0] if following else '  '}{line}\n{after}"
