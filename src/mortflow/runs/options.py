"""From the options of `mortflow run` to Snakemake's."""

import os
from itertools import pairwise, takewhile
from pathlib import Path
from typing import Any

import yaml

from mortflow import bundle
from mortflow.errors import MortflowError
from mortflow.runs.config import parse_config
from mortflow.runs.config_file import ConfigFiles
from mortflow.runs.lock import STATE
from mortflow.tables.atomic import write_text

_CONFIG_FLAGS = ("--configfile", "--configfiles")
_PROFILE_FLAGS = ("--profile", "--workflow-profile")
_SIZE_FLAGS = ("--cores", "--jobs", "-c", "-j", *_PROFILE_FLAGS)
_SPLIT_FLAGS = (*_CONFIG_FLAGS, *_PROFILE_FLAGS, "--directory", "--snakefile")
_SECTIONS = ("datasets", "studies")
# Each finished job starts a timer that wakes the scheduler once per timespan, for as long as any
# job waits. With Snakemake's default, 100/1s, that work grows as the square of a run's length.
_LOCAL_SCHEDULING = ("--max-jobs-per-timespan=1000000/1d", "--scheduler=greedy")


def snakemake_options(given: list[str]) -> list[str]:
    """The user's options, with bundled names resolved and the defaults added."""
    options: list[str] = []
    for word in given:
        flag, equals, value = word.partition("=")
        options += [flag, value] if equals and flag in _SPLIT_FLAGS else [word]
    for index, (flag, value) in enumerate(pairwise(options), start=1):
        shipped = bundle.ROOT / "workflow"
        shipped /= f"configs/{value}.yaml" if flag in _CONFIG_FLAGS else f"profiles/{value}"
        named = flag in (*_CONFIG_FLAGS, *_PROFILE_FLAGS)
        if named and shipped.exists() and not Path(value).exists():
            options[index] = str(shipped)
    if not any(word.startswith(_SIZE_FLAGS) for word in options):
        options += ["--cores", "all"]
    own = working_folder(options) / "config.yaml"
    if not set(options) & set(_CONFIG_FLAGS) and own.is_file():
        options += ["--configfile", str(own)]
    return options


def scheduling(options: list[str]) -> list[str]:
    """Options to put first, which spare Snakemake's own process work. A profile chooses its own."""
    named = any(word.startswith((*_PROFILE_FLAGS, "--executor", "-e")) for word in options)
    folders = (Path(), working_folder(options), Path(*_values(options, "--snakefile", "-s")).parent)
    implied = any((folder / "profiles" / "default").exists() for folder in folders)
    return [] if named or implied or "SNAKEMAKE_PROFILE" in os.environ else [*_LOCAL_SCHEDULING]


def working_folder(options: list[str]) -> Path:
    return Path(next(iter(_values(options, "--directory", "-d")), "."))


def snakefile(options: list[str]) -> list[str]:
    """The option that names the folder's Snakefile if it imports ours, and ours otherwise."""
    if _values(options, "--snakefile", "-s"):
        return []
    own = working_folder(options) / "Snakefile"
    imports_ours = own.is_file() and b"mortflow.SNAKEFILE" in own.read_bytes()
    if imports_ours and _values(options, *_CONFIG_FLAGS):
        return ["--snakefile", str(own), "--replace-workflow-config"]
    return ["--snakefile", str(own) if imports_ours else bundle.SNAKEFILE]


def with_one_config(options: list[str]) -> list[str]:
    """Let later `datasets` and `studies` replace earlier ones, which Snakemake would merge."""
    paths = [Path(value) for value in _values(options, *_CONFIG_FLAGS)]
    files = ConfigFiles(
        paths or [bundle.DEFAULT_CONFIG]
    )  # Snakemake would name no line of bad YAML
    words = [
        word for word in _values(options, "--config", "-C") if word.partition("=")[0] in _SECTIONS
    ]
    if len(paths) < 2 and not words:
        return options
    content = files.content | dict(map(_section, words))
    if working_folder(options) == Path() and not words:
        parse_config(content, files.locate)  # while the lines of the user's files are known
    joined = working_folder(options) / STATE / "mortflow-config.yaml"
    write_text(yaml.safe_dump(content, sort_keys=False, allow_unicode=True), joined)
    replaced = {*_CONFIG_FLAGS, *_values(options, *_CONFIG_FLAGS), *words}
    return [*(word for word in options if word not in replaced), "--configfile", str(joined)]


def _section(word: str) -> tuple[str, Any]:
    key, _, text = word.partition("=")
    try:
        return key, yaml.load(text, Loader=yaml.BaseLoader)  # as Snakemake does
    except yaml.YAMLError:
        raise MortflowError("this is not valid YAML.", place=f"--config ({key})") from None


def _values(options: list[str], *flags: str) -> list[str]:
    """The words after the last of these flags, which is the one that counts."""
    starts = [index + 1 for index, word in enumerate(options) if word in flags]
    following = options[starts[-1] :] if starts else []
    return list(takewhile(lambda word: not word.startswith("-"), following))
