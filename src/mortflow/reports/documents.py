"""The one route from a numbered document to PDF, HTML and Word, for papers and manuscripts."""

import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from mortflow.reports import pandoc
from mortflow.reports.bibliography import bibtex
from mortflow.reports.numbering import Numbered
from mortflow.reports.typesetting import typeset
from mortflow.reports.web_paper import web_paper
from mortflow.reports.word_paper import word_paper
from mortflow.tables.atomic import write_bytes


class Heading(NamedTuple):
    title: str
    author: str


def write_documents(
    numbered: Numbered,
    heading: Heading,
    figures: Mapping[str, Path],
    target: Path,
    own_kinds: Iterable[Path] = (),
    bibliographies: Sequence[Path] = (),
) -> None:
    """Write `target` with each of the three endings, or none. `figures` has each one's file."""
    document = numbered.document
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        if numbered.citations:
            cited = bibtex(numbered.citations, own_kinds, beside=bibliographies)
            (scratch / "cited.bib").write_text(cited, encoding="utf-8")
            document = document | {"blocks": document["blocks"] + _references(document)}
            document = pandoc.with_references(document, scratch / "cited.bib", *bibliographies)
        files = {
            "pdf": typeset(document, *heading, figures, scratch),
            "html": web_paper(document, *heading, figures, scratch, target.name).encode(),
            "docx": word_paper(document, *heading, figures, scratch),
        }
    for ending, content in files.items():
        write_bytes(content, target.with_name(f"{target.name}.{ending}"))


def _references(document: pandoc.Node) -> list[pandoc.Node]:
    """A heading and a place for the list, unless an author has given it one."""
    if any(block["t"] == "Div" and block["c"][0][0] == "refs" for block in document["blocks"]):
        return []
    words = [pandoc.node("Str", "References")]
    return [
        pandoc.node("Header", 1, pandoc.attributes("references", "unnumbered"), words),
        pandoc.node("Div", pandoc.attributes("refs"), []),
    ]
