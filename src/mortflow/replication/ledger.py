"""The ledger of a run."""

from collections.abc import Iterable, Iterator
from importlib import import_module

import pandas as pd

from mortflow.replication.descriptions import describe
from mortflow.replication.entry import Entry, Printed
from mortflow.replication.know_nothing import discriminating
from mortflow.replication.papers import PAPERS, paper_modules
from mortflow.replication.published import LAYOUTS, printed
from mortflow.tables.run import Run

COLUMNS = [
    *("paper", "table", "quantity", "published", "ours", "tolerance", "verdict", "note"),
    *("discriminates", "description"),
]
EMPTY = pd.DataFrame(columns=COLUMNS)
NOT_IN_RUN = "This run has no study with the data and settings that the figure needs."

_PRECEDENCE = {"not_replicable": 0, "matches": 1, "differs": 2}


def run_entries(run: Run) -> Iterator[Entry]:
    for module in map(import_module, paper_modules()):
        if hasattr(module, "entries"):
            yield from module.entries(run)


def ledger(entries: Iterable[Entry]) -> pd.DataFrame:
    """A row for every figure of data/published, then for any other that has an entry.

    Of several entries for one figure the worst comparison is kept, so none can hide a difference.
    """
    figures = [figure for file in LAYOUTS for figure in printed(file)]
    given: dict[Printed, Entry] = {}
    for entry in entries:
        given[entry.printed] = max(given.get(entry.printed, entry), entry, key=_gravity)
    kept = {figure: figure.not_replicable(NOT_IN_RUN) for figure in figures} | given
    telling = discriminating(kept.values())
    rows = [
        (
            *(at.paper, at.table, at.quantity, at.value, e.ours, e.tolerance, e.verdict, e.note),
            *(at in telling, describe(at)),
        )
        for at, e in sorted(kept.items(), key=lambda item: list(PAPERS).index(item[0].paper))
    ]
    return pd.DataFrame(rows, columns=COLUMNS)


def unexplained(table: pd.DataFrame) -> pd.DataFrame:
    """The rows of a ledger that differ and give no reason."""
    return table[(table["verdict"] == "differs") & (table["note"].fillna("") == "")]


def _gravity(entry: Entry) -> tuple[int, bool]:
    return _PRECEDENCE[entry.verdict], entry.verdict == "differs" and not entry.note
