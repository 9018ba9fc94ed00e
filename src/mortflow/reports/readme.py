"""The part of the README that comes from the default run, and how to tell that it has drifted."""

import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import zip_longest
from pathlib import Path

from mortflow.config.study import StudySettings
from mortflow.errors import MortflowError
from mortflow.figures.figure import Drawn
from mortflow.figures.overview import draw_overview, overview_table
from mortflow.reports.data_section import subject
from mortflow.reports.digest import read_digest
from mortflow.reports.figure_files import write_figure
from mortflow.reports.ledger_files import ledger_summary
from mortflow.reports.sections import sections
from mortflow.tables.artefacts import csv_text
from mortflow.tables.atomic import write_text
from mortflow.tables.results import Results
from mortflow.tables.run import Run

_FIGURES = "docs/figures"
_NUMBERS = f"{_FIGURES}/overview.csv"
_BLOCK = re.compile(r"(<!-- results: [^\n]*-->\n)(.*?)(<!-- end of results -->)", re.DOTALL)
_NUMBER = re.compile(r"(\d+(?:,\d{3})*(?:\.\d+)?)")
_SHOWN = {
    "model_selection": "Which law fits?",
    "life_table_simulation": "Monte Carlo on a life table.",
    "heterogeneous_gompertz": "Hidden subpopulations.",
    "bootstrap": "Bootstrap.",
    "estimator_simulation": "Estimators of q.",
    "graduation": "Graduation.",
}


def write_readme(run: Run, checkout: Path) -> None:
    if run.folder.name != "default":
        raise MortflowError("it shows the default run, so give no other config.", place="README.md")
    readme = _read_readme(checkout)
    drawn, numbers, block = _fresh(run)
    write_figure(drawn, checkout / _FIGURES, ["svg"])
    write_text(numbers, checkout / _NUMBERS)
    write_text(_BLOCK.sub(lambda old: old[1] + block + old[3], readme), checkout / "README.md")


def readme_drift(run: Run, checkout: Path) -> list[str]:
    """The committed lines, of the README and of its figure's numbers, that the run contradicts."""
    _, numbers, block = _fresh(run)
    return [
        *drift(_BLOCK.findall(_read_readme(checkout))[0][1], block),
        *drift((checkout / _NUMBERS).read_text(encoding="utf-8"), numbers),
    ]


def drift(committed: str, fresh: str) -> Iterator[str]:
    """Lines that differ in a word, or in a number by more than another machine's arithmetic can.

    That is one in the last decimal place, or a part in ten thousand. Whole numbers must be equal.
    """
    for old, new in zip_longest(committed.splitlines(), fresh.splitlines(), fillvalue=""):
        was, now = _NUMBER.split(old), _NUMBER.split(new)
        if was[::2] != now[::2] or not all(map(_close, was[1::2], now[1::2])):
            yield f"committed: {old}\n computed: {new}"


def _close(committed: str, fresh: str) -> bool:
    old, new = (Decimal(text.replace(",", "")) for text in (committed, fresh))
    places = max(len(text.partition(".")[2]) for text in (committed, fresh))
    return abs(old - new) <= (max(Decimal(10) ** -places, old / 10_000) if places else 0)


def _fresh(run: Run) -> tuple[Drawn, str, str]:
    first: dict[str, Results[StudySettings]] = {}
    for results in run.results:
        first.setdefault(results.settings.kind, results)
    comparison = first["model_selection"]
    table = overview_table(comparison.table("fits"), comparison.table("example_rates"))
    table["value"] = table["value"].round(6)
    drawn = draw_overview(table)
    lines = [f"![{drawn.caption}]({_FIGURES}/{drawn.name}.svg)", ""]
    lines += [
        f"- **{lead}** *{subject(first[kind])}.* {_conclusion(first[kind])}"
        for kind, lead in _SHOWN.items()
        if kind in first
    ]
    lines.append(f"- **[Replication](docs/ledger.md).** {ledger_summary(run.folder)}")
    return drawn, csv_text(table), "\n".join(lines) + "\n"


def _conclusion(results: Results[StudySettings]) -> str:
    """A paper's own, which carries its cautions, as one paragraph."""
    _, _, text = sections(read_digest(results.folder))["conclusion"].partition("\n")
    return re.sub(r"\\([.,;:%=()'-])", r"\1", " ".join(text.split()))


def _read_readme(checkout: Path) -> str:
    path = checkout / "README.md"
    text = path.read_text(encoding="utf-8") if path.is_file() else ""
    if not _BLOCK.search(text):
        raise MortflowError(
            "there is no block of results to fill.",
            place="README.md",
            remedy="This rule is for mortflow's own checkout, with its default config.",
        )
    return text
