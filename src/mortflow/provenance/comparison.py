"""What differs between two sets of results: what went in, and what came out."""

import io
import json
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import PurePosixPath

import pandas as pd

from mortflow.provenance.cells import TableChange, compare_tables
from mortflow.provenance.changes import code_changes, differing, library_changes, origin_changes
from mortflow.provenance.manifest import Manifest
from mortflow.provenance.stored import Stored
from mortflow.reports.digest import DIGEST
from mortflow.tables.artefacts import parse_table

_TABLES = (".csv", ".parquet")
# The settings of the other rules only repeat these ones'.
_HOLD_SETTINGS = ("ingest", "study_as_data", "study_paper", "study_tables")


@dataclass(frozen=True)
class Comparison:
    causes: dict[str, list[str]]
    """Each change of data, settings, seed or code, with the data sets and studies it reaches."""
    headlines: list[tuple[str, str, str, str]]
    """For each headline number that now reads otherwise: study, meaning, old text and new."""
    tables: dict[str, TableChange]
    others: list[str]
    """Changed files that are not tables."""
    added: list[str]
    removed: list[str]

    def __bool__(self) -> bool:
        return bool(self.tables or self.headlines or self.added or self.removed)


def compare(old: Stored, new: Stored, tolerance: float = 0) -> Comparison:
    was, now = (
        {name: each.sha256 for name, each in side.manifest.results.items()} for side in (old, new)
    )
    changed = [name for name in differing(was, now) if name in was and name in now]
    tables = {
        name: compare_tables(_table(old, name), _table(new, name), tolerance)
        for name in changed
        if name.endswith(_TABLES)
    }
    causes: dict[str, list[str]] = {}
    for subject, cause in dict.fromkeys(_causes(old.manifest, new.manifest)):
        causes.setdefault(cause, []).append(subject)
    digests = [name for name in changed if PurePosixPath(name).name == DIGEST]
    return Comparison(
        causes=causes,
        headlines=[line for name in digests for line in _headlines(old, new, name)],
        tables={name: change for name, change in tables.items() if change},
        others=[name for name in changed if name not in tables],
        added=[name for name in now if name not in was],
        removed=[name for name in was if name not in now],
    )


def every_cell(comparison: Comparison) -> pd.DataFrame:
    """One row for each cell that differs, in any table."""
    columns = ["file", "row", "column", "old", "new", "difference", "relative"]
    pieces = [
        change.cells.assign(file=name, row=row_names(change.cells, change.keys))[columns]
        for name, change in comparison.tables.items()
        if len(change.cells)
    ]
    return pd.concat(pieces, ignore_index=True) if pieces else pd.DataFrame(columns=columns)


def row_names(cells: pd.DataFrame, keys: list[str]) -> list[str]:
    """Each row's keys in words: "sex female, age 85"."""

    def words(key: str, value: object) -> str:
        return f"{key} {value:g}" if isinstance(value, float) else f"{key} {value}"

    return [", ".join(map(words, keys, row)) for row in cells[keys].to_numpy(dtype=object)]


def _causes(old: Manifest, new: Manifest) -> Iterator[tuple[str, str]]:
    for name, after in new.jobs.items():
        if (before := old.jobs.get(name)) is None:
            continue
        first, *rest = name.split("/")
        codes = old.code[before.code], new.code[after.code]
        found = chain(
            origin_changes(before, after) if after.rule in _HOLD_SETTINGS else (),
            library_changes(*codes),
            code_changes(*codes),
        )
        if before.vintage != after.vintage:
            found = chain(found, [f"the vintage changed from {before.vintage} to {after.vintage}"])
        yield from ((rest[0] if first == "data" else first, cause) for cause in found)


def _table(stored: Stored, name: str) -> pd.DataFrame:
    return parse_table(io.BytesIO(stored.read(name)), PurePosixPath(name).suffix)


def _headlines(old: Stored, new: Stored, name: str) -> Iterator[tuple[str, str, str, str]]:
    was, now = (
        {number["name"]: number for number in json.loads(side.read(name))["numbers"]}
        for side in (old, new)
    )
    for key, number in now.items():
        if key in was and was[key]["text"] != number["text"]:
            yield name.partition("/")[0], number["meaning"], was[key]["text"], number["text"]
