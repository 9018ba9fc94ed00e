"""From a notebook and a study's results to its paper: report.pdf, .html, .docx and .json."""

import json
from pathlib import Path

from mortflow.config.study import StudySettings
from mortflow.errors import MortflowError
from mortflow.reports import pandoc
from mortflow.reports.captions import read_captions
from mortflow.reports.digest import Digest, Headline, ShownTable, write_digest
from mortflow.reports.documents import Heading, write_documents
from mortflow.reports.execution import run_notebook
from mortflow.reports.markup import markdown, plain
from mortflow.reports.numbering import attach_equation_labels, number
from mortflow.reports.pieces import PaperError, Pieces
from mortflow.tables.artefacts import has_rows
from mortflow.tables.results import Results


def build_paper(notebook: Path, results: Results[StudySettings]) -> None:
    """Run `notebook` on a study whose tables and figures are written, and write its paper."""
    try:
        _build(notebook, results)
    except PaperError as error:
        lines = enumerate(notebook.read_text("utf-8", errors="replace").splitlines(), start=1)
        found = (number for number, text in lines if error.about and error.about in text)
        line = error.line or next(found, None)
        place = f"{notebook}, line {line}" if line else str(notebook)
        if results.own_kind:
            raise MortflowError(str(error), place=place) from None
        error.add_note(f"In {place}")
        raise


def _build(notebook: Path, results: Results[StudySettings]) -> None:
    pieces = run_notebook(notebook, results)
    for role in ("title", "abstract", "finding"):
        if not pieces[role]:
            raise PaperError(f"it never calls paper.{role}().")
    settings, figures = results.settings, results.folder / "figures"
    title, author = plain(settings.title or pieces["title"][-1]), plain(settings.author or "")
    simulated = any(results.dataset(setting).about.simulated for setting in settings.datasets())
    source = attach_equation_labels(_markdown(pieces, results, simulated))
    numbered = number(pandoc.parse(source))
    files = {name: figures / f"{name}.pdf" for name in read_captions(figures)}
    own_kinds = filter(None, [results.own_kind])
    write_documents(numbered, Heading(title, author), files, results.folder / "report", own_kinds)
    numbers = {number["name"]: Headline(**number) for number in pieces["headline"]}
    digest = Digest(
        title,
        simulated,
        pieces["finding"],
        list(numbers.values()),
        [ShownTable(**table) for table in pieces["table"]],
        numbered.citations,
        abstract="\n\n".join(pieces["abstract"]),
        body="\n\n".join(pieces["body"]),
        labels=numbered.labels,
        formulas=dict(results.formulas),
    )
    write_digest(digest, results.folder)


def _markdown(pieces: Pieces, results: Results[StudySettings], simulated: bool) -> str:
    blocks = ["::: abstract", *pieces["abstract"], ":::"]
    if simulated:
        blocks.append("::: warning\n**Simulated data.** This paper rests on invented data.\n:::")
    blocks += [*pieces["body"], "# Files and settings {#files .unnumbered}", "::: files"]
    tables = [results.folder / "tables" / file for file in results.settings.tables()]
    filled = {table.stem for table in tables if has_rows(table)}
    blocks.append(
        "\n".join(
            f"- [{markdown(file)}](tables/{file}): {markdown(row)}"
            for file, row in results.settings.files().items()
            if Path(file).stem in filled
        )
    )
    unsaid = {"title", "author", *results.settings.unused()}
    settings = results.settings.model_dump(mode="json", exclude=unsaid, by_alias=True)
    seed = f", with seed {results.seed}" if results.settings.draws() else ""
    made = f"Made by mortflow as the study “{results.name}”{seed}."
    return "\n\n".join([*blocks, markdown(f"{made} Settings: {_worded(settings)}."), ":::"])


def _worded(setting: object) -> str:
    """Settings in running text, without those that are not set."""
    if isinstance(setting, dict):
        shown = {key: _worded(value) for key, value in setting.items()}
        return "; ".join(
            f"{key} ({text})" if isinstance(setting[key], dict) else f"{key}: {text}"
            for key, text in shown.items()
            if text
        )
    if isinstance(setting, list):
        nested = any(isinstance(item, dict | list) for item in setting)
        return ", ".join(f"({_worded(item)})" if nested else _worded(item) for item in setting)
    if setting is None or isinstance(setting, str):
        return setting or ""
    return f"{setting:.7g}" if isinstance(setting, float) else json.dumps(setting)
