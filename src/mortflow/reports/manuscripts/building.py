"""From a manuscript and a run's papers to NAME.pdf, NAME.html and NAME.docx."""

from collections.abc import Iterable
from pathlib import Path

from mortflow.errors import MortflowError
from mortflow.reports import pandoc
from mortflow.reports.documents import Heading, write_documents
from mortflow.reports.manuscripts.own_floats import with_own_floats
from mortflow.reports.manuscripts.quoting import fill
from mortflow.reports.manuscripts.text import ManuscriptText
from mortflow.reports.markup import md, plain
from mortflow.reports.numbering import attach_equation_labels, number
from mortflow.reports.pieces import PaperError
from mortflow.wording import listing


def build_manuscript(
    file: Path, target: Path, studies: Iterable[str], own_kinds: Iterable[Path] = ()
) -> None:
    """`target` is results/RUN/manuscripts/NAME, without an ending."""
    text = ManuscriptText(file)
    for bibliography in text.bibliographies():
        if bibliography.suffix != ".bib" or not bibliography.is_file():
            raise MortflowError(
                f"there is no BibTeX file {bibliography}.",
                place=text.place(bibliography.name),
                remedy="Name a .bib file, by its path from the manuscript's folder.",
            )
    filled = fill(text, target.parents[1], studies)
    source = filled.source
    if filled.simulated:
        source = _simulated(filled.simulated) + source
    titles = [text.front.title or target.name, text.front.subtitle]
    byline = [listing(text.front.author, 100) if text.front.author else "", text.front.date or ""]
    heading = Heading(
        plain(": ".join(filter(None, titles))), plain(", ".join(filter(None, byline)))
    )
    try:
        document, own = with_own_floats(
            pandoc.parse(attach_equation_labels(source), "+subscript+superscript"), file.parent
        )
        numbered = number(_with_place_for_references(document), filled.elsewhere)
        figures = filled.figures | dict(own)
        write_documents(numbered, heading, figures, target, own_kinds, text.bibliographies())
    except PaperError as error:
        raise MortflowError(str(error), place=text.place(error.about or "")) from None


def _with_place_for_references(document: pandoc.Node) -> pandoc.Node:
    """As in pandoc, a heading at the very end is that of the references."""
    match document["blocks"][-1:]:
        case [{"t": "Header", "c": [_, [name, _, _], _]} as heading]:
            heading["c"][1] = pandoc.attributes(name or "references", "unnumbered")
            document["blocks"].append(pandoc.node("Div", pandoc.attributes("refs"), []))
    return document


def _simulated(studies: list[str]) -> str:
    return (
        md(
            "::: warning\n**Simulated data.** What is quoted from the {noun} {names} rests on "
            "invented data.\n:::",
            noun="study" if len(studies) == 1 else "studies",
            names=listing(f"“{name}”" for name in studies),
        ).source
        + "\n\n"
    )
