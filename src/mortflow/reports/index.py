"""index.html, the way into a run."""

from collections.abc import Collection
from typing import Any

from mortflow.config.study import StudySettings
from mortflow.reports.captions import read_captions
from mortflow.reports.data_section import contents, subject
from mortflow.reports.digest import has_paper, read_digest
from mortflow.reports.ledger_files import ledger_summary
from mortflow.reports.pages import render
from mortflow.reports.sections import sections
from mortflow.tables.artefacts import has_rows
from mortflow.tables.atomic import write_text
from mortflow.tables.results import Results
from mortflow.tables.run import Run
from mortflow.wording import capital

_QUESTIONS = {
    "How long do people live?": ["life_tables"],
    "Which law describes mortality, and does it slow at old age?": [
        "model_selection",
        "deceleration",
    ],
    "How far can a fitted law be trusted?": ["life_table_simulation", "bootstrap"],
    "Do hidden groups shape the curve?": ["heterogeneous_gompertz"],
    "How is mortality changing?": ["trends"],
    "Where is mortality heading, and what does that mean for an annuity?": ["forecast"],
    "What are the rates in individual records?": ["rate_estimation", "estimator_simulation"],
    "What smooth table do the deaths support?": ["graduation"],
}
_OTHER_QUESTIONS = "Your own studies"


def write_index(run: Run, with_life_tables: Collection[str] = ()) -> None:
    """Write the index of a run whose papers and ledger are written."""
    studies = [_study(results) for results in run.results]
    page = render(
        "index.html",
        title=f"Results of the run “{run.folder.name}”",
        studies=studies,
        questions=_by_question(studies),
        manuscripts=run.manuscripts,
        datasets={name: _dataset(run, name) for name in run.dataset_names},
        with_life_tables=[
            name
            for name in with_life_tables
            if has_rows(run.folder / "data" / f"{name}.life_tables.csv")
        ],
        ledger=ledger_summary(run.folder),
    )
    write_text(page, run.folder / "index.html")


def _by_question(studies: list[dict[str, Any]]) -> dict[str, list[dict[str, Any]]]:
    asked = {kind: question for question, kinds in _QUESTIONS.items() for kind in kinds}
    groups: dict[str, list[dict[str, Any]]] = {}
    for study in studies:
        groups.setdefault(asked.get(study["kind"], _OTHER_QUESTIONS), []).append(study)
    return groups


def _study(results: Results[StudySettings]) -> dict[str, Any]:
    digest = read_digest(results.folder) if has_paper(results.folder) else None
    return {
        "name": results.name,
        "kind": results.settings.kind,
        "datasets": list(dict.fromkeys(results.settings.datasets().values())),
        "digest": digest,
        "subject": subject(results),
        "sections": sections(digest) if digest else {},
        "tables": results.settings.files(),
        "figures": read_captions(results.folder / "figures"),
    }


def _dataset(run: Run, name: str) -> dict[str, Any]:
    dataset = run.dataset(name)
    return {"about": dataset.about, "contents": capital(contents(dataset))}
