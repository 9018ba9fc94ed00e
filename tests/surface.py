"""What a program can rely on, as sets of lines. Run as a script, it prints them for a release."""

import argparse
import inspect
import io
import json
import sys
import warnings
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pandas as pd

import mortflow
from mortflow.bundle import PUBLISHED
from mortflow.cli.main import build_parser, main

COHORT = PUBLISHED / "ssdi1893-life-table.csv"
LIVES = pd.DataFrame({"entry": [80, 80, 80.5], "exit": [80.4, 81, 81], "died": [1, 0, 0]})


def printed(*words):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()):
        assert main(list(map(str, words))) == 0
    return out.getvalue()


def config_keys():
    """Every key, and every word that a key with choices takes."""

    def walk(node, path):
        properties = node.get("properties", {})
        tags = [properties[tag].get("const") for tag in ("source", "kind") if tag in properties]
        path += "".join(f"[{tag}]" for tag in tags if tag)
        yield from (f"{path}={choice}" for choice in node.get("enum", ()))
        for name, inner in properties.items():
            yield f"{path}.{name}"
            yield from walk(inner, f"{path}.{name}")
        for inner in [*node.get("anyOf", ()), node.get("items"), node.get("additionalProperties")]:
            yield from walk(inner, path) if isinstance(inner, dict) else ()

    return {key[1:] for key in walk(json.loads(printed("settings", "--schema")), "")}


def flags():
    def walk(parser, command):
        for action in parser._actions:
            if isinstance(action, argparse._SubParsersAction):
                for name, inner in action.choices.items():
                    yield from walk(inner, f"{command} {name}")
                continue
            for flag in action.option_strings or [action.dest.upper()]:
                yield f"{command} {flag}"
                yield from (f"{command} {flag} {choice}" for choice in action.choices or ())

    return set(walk(build_parser(), "mortflow"))


def python_names():
    """Each public name, and each argument with its position if it may be given by one."""
    found = set(mortflow.__all__)
    for name in mortflow.__all__:
        if inspect.isfunction(function := getattr(mortflow, name)):
            for index, given in enumerate(inspect.signature(function).parameters.values()):
                place = f" at {index}" if given.kind == given.POSITIONAL_OR_KEYWORD else ""
                optional = "" if given.default is given.empty else ", optional"
                found.add(f"{name}({given.name}{place}{optional})")
    return found


def returned_columns():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        tables = {
            "read": mortflow.read(COHORT).table,
            "life_table": mortflow.life_table(COHORT),
            "fit": mortflow.fit(COHORT, "gompertz"),
            "compare": mortflow.compare(COHORT, ["gompertz", "kannisto"]),
            "rates": mortflow.rates(LIVES),
        }
    return {f"{name}: {column}" for name, table in tables.items() for column in table}


def laws():
    from mortflow.laws.registry import built_in

    return {f"{name}({', '.join(law.parameters)})" for name, law in built_in().items()}


def table_columns(run):
    """The columns of every table in a run's folder."""
    import pyarrow.parquet as pq

    found = {}
    for file in sorted([*run.glob("*/tables/*.*"), *run.glob("data/*.*"), *run.glob("*.csv")]):
        if file.suffix == ".csv":
            with file.open(encoding="utf-8") as text:
                names = text.readline().strip().split(",")
        elif file.suffix == ".parquet":
            names = pq.read_schema(file).names
        else:
            continue
        found[file.relative_to(run).as_posix()] = " ".join(names)
    return found


def quotable(run):
    """For each study, the numbers, tables and figures that a thesis can name."""
    found = {}
    for file in sorted(run.glob("*/report.json")):
        paper = json.loads(file.read_bytes())
        names = [f"{kind}/{each['name']}" for kind in ("numbers", "tables") for each in paper[kind]]
        names += [f"figures/{figure.stem}" for figure in file.parent.glob("figures/*.pdf")]
        found[file.parent.name] = " ".join(sorted(names))
    return found


SURFACES = [config_keys, flags, python_names, returned_columns, laws]

if __name__ == "__main__":
    frozen = {surface.__name__: sorted(surface()) for surface in SURFACES}
    frozen["tables"] = {run.name: table_columns(run) for run in map(Path, sys.argv[1:])}
    frozen["quotable"] = {run.name: quotable(run) for run in map(Path, sys.argv[1:])}
    print(json.dumps(frozen, indent=1, ensure_ascii=False))
