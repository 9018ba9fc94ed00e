"""Run the whole workflow on a small project, as a user would."""

import os
import re
import subprocess
import sys

import cohorts

CONFIG = """\
run: small
laws: own.py
datasets:
  north: {source: table, path: north.csv}
  south: {source: table, path: south.csv}
studies:
  compared:
    kind: model_selection
    dataset: north
    laws: [gompertz, straight]
    profile_intervals: false
    downsampling: {repeats: 0}
  drawn: {kind: life_table_simulation, dataset: south, laws: kannisto, radixes: own, histories: 500}
"""
OWN_LAW = """\
from mortflow import POSITIVE, law


@law(level=POSITIVE, slope=POSITIVE)
def straight(z, level, slope):
    return level + slope * z
"""


def write_project(folder):
    folder.mkdir(exist_ok=True)
    (folder / "config.yaml").write_text(CONFIG)
    (folder / "own.py").write_text(OWN_LAW)
    for seed, name in enumerate(["north", "south"]):
        table = cohorts.frame(cohorts.simulated(50_000, seed)).drop(columns="width")
        table.to_csv(folder / f"{name}.csv", index=False, float_format="%.0f")
    return folder


def command(*options):
    return [sys.executable, "-m", "mortflow", "run", *map(str, options)]


def run(folder, *options, fails=False, env=None, **more):
    """What the run printed."""
    done = subprocess.run(
        command(*options),
        cwd=folder,
        env=os.environ | (env or {}),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        **more,
    )
    assert bool(done.returncode) == fails, done.stdout
    return done.stdout


def jobs(printed):
    """The jobs of data sets and studies that a run printed, without their reasons."""
    return set(re.findall(r"(?m)^\[ *\d+/\d+\] (\w+: [^(\n]*[^( \n])", printed))


def contents(folder):
    """Every file of a results folder that must be the same from run to run."""
    files = (path for path in folder.rglob("*") if path.is_file())
    named = {path.relative_to(folder).as_posix(): path for path in files}
    varying = re.compile(r"(^|/)(logs/|benchmarks/|\.)")
    return {name: path.read_bytes() for name, path in named.items() if not varying.search(name)}


def differing(one, other):
    return sorted(name for name in {*one, *other} if one.get(name) != other.get(name))


def blocks(page, language):
    """The listings of a page of the manual."""
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")
