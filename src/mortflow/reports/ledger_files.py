"""The ledger as claims.csv and replication.csv, and as a page made from them."""

import math
from pathlib import Path
from typing import Any

import pandas as pd

from mortflow.replication.claims import NO_CLAIMS
from mortflow.replication.ledger import NOT_IN_RUN
from mortflow.replication.papers import PAPERS
from mortflow.reports.pages import render
from mortflow.tables.artefacts import read_table, write_table
from mortflow.tables.atomic import write_text
from mortflow.wording import capital, number

LEDGER, CLAIMS = "replication.csv", "claims.csv"
_OUTCOMES = ("matches", "differs", "not_replicable", "not_in_run")
_VERDICTS = ("holds", "does_not_hold", "not_tested")
_MOST_DIGITS = 8


def write_ledger(ledger: pd.DataFrame, folder: Path, claims: pd.DataFrame = NO_CLAIMS) -> None:
    write_table(ledger, folder / LEDGER)
    write_table(claims, folder / CLAIMS)
    ledger, claims = read_ledger(folder), read_claims(folder)
    papers = [
        {"key": key, "title": PAPERS[str(key)]}
        | _counts(rows, claims[claims["paper"] == key])
        | _details(rows, claims[claims["paper"] == key])
        for key, rows in ledger.groupby("paper", sort=False)
    ]
    total = _counts(ledger, claims)
    page = render("ledger.html", title="Replication ledger", papers=papers, total=total)
    write_text(page, folder / "replication.html")


def read_ledger(folder: Path) -> pd.DataFrame:
    return _with_text(read_table(folder / LEDGER), "note")


def read_claims(folder: Path) -> pd.DataFrame:
    return _with_text(read_table(folder / CLAIMS), "ours", "note")


def tally(ledger: pd.DataFrame) -> dict[str, int]:
    """How many figures have each verdict, with those that the run does not bear on kept apart."""
    outcomes = ledger["verdict"].mask(ledger["note"] == NOT_IN_RUN, "not_in_run")
    return {outcome: int((outcomes == outcome).sum()) for outcome in _OUTCOMES}


def ledger_summary(folder: Path) -> str:
    """What a run's ledger comes to, counting only matches that could fail. Empty if it is off."""
    ledger = read_ledger(folder)
    if ledger.empty:
        return ""
    counts = _counts(ledger, read_claims(folder))
    verdicts, figures = counts["verdicts"], counts["figures"]
    return (
        f"Of the five papers' {sum(verdicts.values())} main claims, this run bears out "
        f"{verdicts['holds']}, contradicts {verdicts['does_not_hold'] or 'none'}, and lacks the "
        f"data to test {verdicts['not_tested']}. It matches {figures['telling']:,} of their "
        f"printed figures and differs from {figures['differs']:,}, not counting matches that a "
        "know-nothing answer would also get."
    )


def _with_text(table: pd.DataFrame, *columns: str) -> pd.DataFrame:
    return table.assign(**{name: table[name].astype("str").fillna("") for name in columns})


def _counts(ledger: pd.DataFrame, claims: pd.DataFrame) -> dict[str, dict[str, int]]:
    figures = tally(ledger)
    telling = tally(ledger[ledger["discriminates"].astype(bool)])["matches"]
    return {
        "figures": figures | {"telling": telling, "easy": figures["matches"] - telling},
        "verdicts": {name: int((claims["verdict"] == name).sum()) for name in _VERDICTS},
    }


def _details(rows: pd.DataFrame, claims: pd.DataFrame) -> dict[str, Any]:
    """Differences and gaps under their reason, so that each is read once; matches by table."""

    def grouped(chosen: "pd.Series[bool]", by: str) -> list[tuple[str, list[dict[Any, Any]]]]:
        groups = shown[chosen].groupby(by, sort=False)
        return [(str(key), group.to_dict("records")) for key, group in groups]

    shown = rows.assign(
        table=rows["table"]
        .astype("str")
        .str.replace(r"^(?=\d)", "Table ", regex=True)
        .map(capital),
        published=list(map(_beside, rows["published"], rows["tolerance"])),
        ours=list(map(_beside, rows["ours"], rows["tolerance"])),
        tolerance=rows["tolerance"].map(lambda value: _figure(value, 2)),
    )
    matched, telling = rows["verdict"] == "matches", rows["discriminates"]
    return {
        "claims": claims.to_dict("records"),
        "differences": grouped(rows["verdict"] == "differs", "note"),
        "gaps": grouped(rows["verdict"] == "not_replicable", "note"),
        "matches": grouped(matched & telling, "table"),
        "easy_matches": grouped(matched & ~telling, "table"),
    }


def _beside(value: float, tolerance: float) -> str:
    """A value to one digit past the first of its tolerance, since the rest decide nothing."""
    if not (tolerance > 0 and 0 < abs(value) < math.inf):
        return _figure(value, _MOST_DIGITS)
    digits = math.floor(math.log10(abs(value))) - math.floor(math.log10(tolerance)) + 2
    return _figure(value, min(max(digits, 2), _MOST_DIGITS))


def _figure(value: float, digits: int) -> str:
    """At most `digits` significant digits, with no trailing zeros."""
    mantissa = f"{value:.{digits - 1}e}".partition("e")[0]
    needed = len(mantissa.lstrip("-").replace(".", "").rstrip("0"))
    return number(value, "" if value % 1 == 0 else f".{max(needed, 1)}g")
