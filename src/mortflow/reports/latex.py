"""A run's numbers, tables and references, for a thesis written in LaTeX."""

from collections.abc import Iterator, Mapping

from mortflow.reports.bibliography import TEMPLATES, bibtex
from mortflow.reports.digest import Digest, ShownTable, has_paper, read_digest
from mortflow.reports.latex_text import to_latex
from mortflow.reports.markup import markdown
from mortflow.tables.atomic import write_text
from mortflow.tables.run import Run

Latex = Mapping[str, str]
"""The LaTeX of each piece of Markdown."""


def write_latex(run: Run) -> None:
    """Write numbers.tex, references.bib, STUDY/TABLE.tex and a sample that uses them, in latex/."""
    folder = run.folder / "latex"
    papers = [results for results in run.results if has_paper(results.folder)]
    digests = {results.name: read_digest(results.folder) for results in papers}
    latex = to_latex(text for digest in digests.values() for text in _texts(digest))
    numbers = (TEMPLATES / "numbers.tex").read_text(encoding="utf-8")
    for study, digest in digests.items():
        for number in digest.numbers:
            numbers += f"\n% {number.meaning}\n"
            numbers += f"\\mortflowdefine{{{study}}}{{{number.name}}}"
            numbers += f"{{{latex[markdown(number.text)]}}}\n"
        for table in digest.tables:
            write_text(_table(study, table, latex), folder / study / f"{table.name}.tex")
    cited = [key for digest in digests.values() for key in digest.citations]
    cited += [key for name in run.dataset_names for key in run.dataset(name).about.citations]
    own_kinds = [results.own_kind for results in papers if results.own_kind]
    sample = (TEMPLATES / "sample.tex").read_text(encoding="utf-8")
    body = "\n".join(line for study in digests for line in _sample(study, digests[study], latex))
    write_text(numbers, folder / "numbers.tex")
    write_text(bibtex(["mortflow", *cited], own_kinds), folder / "references.bib")
    write_text(sample.replace("% STUDIES", body), folder / "sample.tex")


def _texts(digest: Digest) -> Iterator[str]:
    yield markdown(digest.title)
    for number in digest.numbers:
        yield from (markdown(number.text), markdown(number.meaning))
    for table in digest.tables:
        yield table.caption
        for row in (table.header, *table.rows):
            yield from row


def _table(study: str, table: ShownTable, latex: Latex) -> str:
    # The empty group keeps a leading * or [ from being read as part of the line break before it.
    header, *rows = [
        "    {}" + " & ".join(latex[cell] for cell in row) + r" \\"
        for row in (table.header, *table.rows)
    ]
    return "\n".join(
        [
            "% Needs graphicx and amsmath, and looks best with booktabs.",
            r"\begin{table}[htbp]",
            *(rf"  \providecommand{{\{rule}rule}}{{\hline}}" for rule in ("top", "mid", "bottom")),
            r"  \centering",
            rf"  \caption{{{latex[table.caption]}}}",
            rf"  \label{{tab:{study}:{table.name}}}",
            r"  \resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            rf"  \begin{{tabular}}{{{table.align}}}",
            r"    \toprule",
            header,
            r"    \midrule",
            *rows,
            r"    \bottomrule",
            r"  \end{tabular}}",
            "\\end{table}\n",
        ]
    )


def _sample(study: str, digest: Digest, latex: Latex) -> Iterator[str]:
    yield rf"\section{{{latex[markdown(digest.title)]}}}"
    for number in digest.numbers:
        meaning = latex[markdown(number.meaning)].removesuffix(".")
        yield rf"{meaning}: \mortflow{{{study}}}{{{number.name}}}.\par"
    for table in digest.tables:
        yield rf"\input{{{study}/{table.name}}}"
    yield "\\clearpage\n"
