"""Add a user's new study to their config, and leave every line of theirs as it is."""

import re
from pathlib import Path

import yaml

from mortflow.errors import MortflowError
from mortflow.runs.config_file import ConfigFile
from mortflow.tables.atomic import write_bytes


def add_study(path: Path, name: str) -> bool:
    """Put the kind in studies/NAME on the first data set. False if the file's form prevents it."""
    try:
        before = ConfigFile(path).loaded
    except MortflowError:
        return False
    datasets, studies, kinds = (before.get(key) or {} for key in ("datasets", "studies", "kinds"))
    if not (isinstance(datasets, dict) and datasets and isinstance(studies, dict)):
        return False
    if name in studies or path.is_symlink() or isinstance(kinds, str):
        return False
    folder, study = f"studies/{name}", {"kind": name, "dataset": next(iter(datasets))}
    original = path.read_bytes().decode()
    text = original.replace("\r\n", "\n").rstrip("\n") + "\n"
    entry = yaml.safe_dump({name: study}, default_flow_style=None, sort_keys=False).strip()
    text = _first_under("kinds", f"- {folder}", text)
    text = _first_under("studies", entry, text)
    wanted = before | {"kinds": [folder, *kinds], "studies": {name: study, **studies}}
    try:
        if yaml.safe_load(text) != wanted:
            return False
    except yaml.YAMLError:
        return False
    write_bytes((text.replace("\n", "\r\n") if "\r\n" in original else text).encode(), path)
    return True


def _first_under(key: str, line: str, text: str) -> str:
    """With `line` as the first entry under a top-level key, indented like the next."""
    heading = re.search(rf"(?m)^{key}:[ \t]*(#.*)?\n", text)
    if heading is None:
        return f"{text}\n{key}:\n  {line}\n"
    before, after = text[: heading.end()], text[heading.end() :]
    following = re.search(r"(?m)^( +(?=[^#\s])|(?=- ))", after)
    return f"{before}{following[0] if following else '  '}{line}\n{after}"
