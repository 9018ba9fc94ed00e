"""index.html, the way into a run."""

from collections.abc import Collection
from typing import Any

from mortflow.config.study import StudySettings
from mortflow.reports.captions import read_captions
from mortflow.reports.data_section import contents
from mortflow.reports.digest import has_paper, read_digest
from mortflow.reports.ledger_files import read_ledger, tally
from mortflow.reports.pages import render
from mortflow.tables.atomic import write_text
from mortflow.tables.results import Results
from mortflow.tables.run import Run
from mortflow.wording import capital


def write_index(run: Run, with_life_tables: Collection[str] = ()) -> None:
    """Write the index of a run whose papers and ledger are written."""
    page = render(
        "index.html",
        title=f"Results of the run “{run.folder.name}”",
        studies=[_study(results) for results in run.results],
        datasets={name: _dataset(run, name) for name in run.dataset_names},
        with_life_tables=with_life_tables,
        ledger=tally(read_ledger(run.folder)),
    )
    write_text(page, run.folder / "index.html")


def _study(results: Results[StudySettings]) -> dict[str, Any]:
    return {
        "name": results.name,
        "kind": results.settings.kind,
        "datasets": list(dict.fromkeys(results.settings.datasets().values())),
        "digest": read_digest(results.folder) if has_paper(results.folder) else None,
        "tables": results.settings.tables(),
        "figures": read_captions(results.folder / "figures"),
    }


def _dataset(run: Run, name: str) -> dict[str, Any]:
    dataset = run.dataset(name)
    return {"about": dataset.about, "contents": capital(contents(dataset))}
