"""From a notebook and a study's results to its paper: report.pdf, report.html and report.json."""

import json
import tempfile
from pathlib import Path

from mortflow.config.study import StudySettings
from mortflow.errors import MortflowError
from mortflow.reports import pandoc
from mortflow.reports.bibliography import bibtex
from mortflow.reports.digest import Digest, Headline, ShownTable, write_digest
from mortflow.reports.execution import run_notebook
from mortflow.reports.markup import markdown, plain
from mortflow.reports.numbering import attach_equation_labels, number
from mortflow.reports.pieces import PaperError, Pieces
from mortflow.reports.typesetting import typeset
from mortflow.reports.web_paper import web_paper
from mortflow.tables.atomic import write_bytes, write_text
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
    source = attach_equation_labels(_manuscript(pieces, results, simulated))
    document, citations = number(pandoc.parse(source))
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        if citations:
            (scratch / "cited.bib").write_text(
                bibtex(citations, filter(None, [results.own_kind])), encoding="utf-8"
            )
            document["blocks"] += _references()
            document = pandoc.with_references(document, scratch / "cited.bib")
        pdf = typeset(document, title, author, figures, scratch)
        html = web_paper(document, title, author, figures, scratch)
    numbers = {number["name"]: Headline(**number) for number in pieces["headline"]}
    tables = [ShownTable(**table) for table in pieces["table"]]
    write_bytes(pdf, results.folder / "report.pdf")
    write_text(html, results.folder / "report.html")
    digest = Digest(title, simulated, pieces["finding"], list(numbers.values()), tables, citations)
    write_digest(digest, results.folder)


def _manuscript(pieces: Pieces, results: Results[StudySettings], simulated: bool) -> str:
    blocks = ["::: abstract", *pieces["abstract"], ":::"]
    if simulated:
        blocks.append("::: warning\n**Simulated data.** This paper rests on invented data.\n:::")
    blocks += [*pieces["body"], "# Files and settings {#files .unnumbered}", "::: files"]
    blocks.append(
        "\n".join(
            f"- [{markdown(file)}](tables/{file}): {markdown(row)}"
            for file, row in results.settings.tables().items()
        )
    )
    settings = results.settings.model_dump(mode="json", exclude={"title", "author"}, by_alias=True)
    made = f"Made by mortflow as the study “{results.name}”, with seed {results.seed}."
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
    return "" if setting is None else setting if isinstance(setting, str) else json.dumps(setting)


def _references() -> list[pandoc.Node]:
    words = [pandoc.node("Str", "References")]
    return [
        pandoc.node("Header", 1, pandoc.attributes("references", "unnumbered"), words),
        pandoc.node("Div", pandoc.attributes("refs"), []),
    ]
