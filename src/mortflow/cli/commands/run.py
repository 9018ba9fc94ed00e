"""Run the workflow in this folder, on its config.yaml if there is one.

Every option goes to Snakemake. All cores are used unless you say otherwise.

examples:
  mortflow run
  mortflow run --dry-run
  mortflow run --cores 2 --configfile thesis.yaml --config seed=7
  mortflow run --configfile replication --config data_dir=~/data
  mortflow run --workflow-profile slurm

A config or profile that comes with mortflow can be given by its name alone, as in the last two.
"""

import argparse
import os
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

from mortflow import bundle

_CONFIG_FLAGS = ("--configfile", "--configfiles")
_PROFILE_FLAGS = ("--profile", "--workflow-profile")
_SIZE_FLAGS = ("--cores", "--jobs", "-c", "-j", *_PROFILE_FLAGS)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("options", nargs="*", metavar="SNAKEMAKE OPTION", help=argparse.SUPPRESS)


def main(arguments: argparse.Namespace) -> int:
    from mortflow.runs.config_file import ConfigFiles

    options = snakemake_options(arguments.options)
    for flag, value in pairwise(options):
        if flag in _CONFIG_FLAGS:
            ConfigFiles([Path(value)])  # Snakemake would meet bad YAML first, and name no line
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(bundle.ROOT / "Snakefile")]
    if os.name == "posix":
        sys.stdout.flush()
        os.execv(sys.executable, [*command, *options])  # so that signals reach Snakemake itself
    return subprocess.call([*command, *options])


def snakemake_options(given: list[str]) -> list[str]:
    """The user's options, with bundled names resolved and the defaults added."""
    options: list[str] = []
    for word in given:
        flag, equals, value = word.partition("=")
        options += [flag, value] if equals and flag in (*_CONFIG_FLAGS, *_PROFILE_FLAGS) else [word]
    for index, (flag, value) in enumerate(pairwise(options), start=1):
        shipped = bundle.ROOT / "workflow"
        shipped /= f"configs/{value}.yaml" if flag in _CONFIG_FLAGS else f"profiles/{value}"
        if (
            flag in (*_CONFIG_FLAGS, *_PROFILE_FLAGS)
            and shipped.exists()
            and not Path(value).exists()
        ):
            options[index] = str(shipped)
    if not any(word.startswith(_SIZE_FLAGS) for word in options):
        options += ["--cores", "all"]
    if not set(options) & set(_CONFIG_FLAGS) and (own := _own_config(options)).is_file():
        options += ["--configfile", str(own)]
    return options


def _own_config(options: list[str]) -> Path:
    pairs = pairwise(options)
    folder = next((value for flag, value in pairs if flag in ("--directory", "-d")), ".")
    return Path(folder, "config.yaml")
