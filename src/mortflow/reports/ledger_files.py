"""The ledger as replication.csv and as a page made from it."""

from pathlib import Path
from typing import Any

import pandas as pd

from mortflow.replication.ledger import NOT_IN_RUN
from mortflow.replication.papers import PAPERS
from mortflow.reports.pages import render
from mortflow.tables.artefacts import read_table, write_table
from mortflow.tables.atomic import write_text
from mortflow.wording import number

LEDGER = "replication.csv"
_OUTCOMES = ("matches", "differs", "not_replicable", "not_in_run")


def write_ledger(ledger: pd.DataFrame, folder: Path) -> None:
    write_table(ledger, folder / LEDGER)
    ledger = read_ledger(folder)
    papers = [
        {"key": key, "title": PAPERS[str(key)], "tally": tally(rows)} | _details(rows)
        for key, rows in ledger.groupby("paper", sort=False)
    ]
    page = render("ledger.html", title="Replication ledger", papers=papers, total=tally(ledger))
    write_text(page, folder / "replication.html")


def read_ledger(folder: Path) -> pd.DataFrame:
    ledger = read_table(folder / LEDGER)
    return ledger.assign(note=ledger["note"].astype("str").fillna(""))


def tally(ledger: pd.DataFrame) -> dict[str, int]:
    """How many figures have each verdict, with those that the run does not bear on kept apart."""
    outcomes = ledger["verdict"].mask(ledger["note"] == NOT_IN_RUN, "not_in_run")
    return {outcome: int((outcomes == outcome).sum()) for outcome in _OUTCOMES}


def _details(rows: pd.DataFrame) -> dict[str, Any]:
    """Differences and gaps under their reason, so that each is read once; matches by table."""

    def grouped(verdict: str, by: str) -> list[tuple[str, list[dict[Any, Any]]]]:
        chosen = shown[shown["verdict"] == verdict].groupby(by, sort=False)
        return [(str(key), group.to_dict("records")) for key, group in chosen]

    shown = rows.assign(
        published=rows["published"].map(lambda value: _figure(value, 10)),
        ours=rows["ours"].map(lambda value: _figure(value, 7)),
        tolerance=rows["tolerance"].map(lambda value: _figure(value, 2)),
    )
    return {
        "differences": grouped("differs", "note"),
        "gaps": grouped("not_replicable", "note"),
        "matches": grouped("matches", "table"),
    }


def _figure(value: float, digits: int) -> str:
    """At most `digits` significant digits, with no trailing zeros."""
    mantissa = f"{value:.{digits - 1}e}".partition("e")[0]
    needed = len(mantissa.lstrip("-").replace(".", "").rstrip("0"))
    return number(value, "" if value % 1 == 0 else f".{max(needed, 1)}g")
