"""A study's paper as text, without a kernel or a typesetter: a fraction of the cost of a PDF."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from unittest.mock import patch

import jupytext

from mortflow.reports import paper
from mortflow.studies.kinds import BUILT_IN


@dataclass(frozen=True)
class QuickPaper:
    pieces: dict
    """What the notebook gave, by role."""
    captions: dict

    @property
    def abstract(self):
        return unescaped(" ".join(self.pieces["abstract"]))

    @property
    def findings(self):
        return self.pieces["finding"]

    @property
    def headlines(self):
        return {each["name"]: each["value"] for each in self.pieces["headline"]}

    @property
    def text(self):
        """The body's Markdown, on one line."""
        return unescaped(" ".join(self.pieces["body"]))


class _AnyFigure(defaultdict):
    def __contains__(self, name):
        return True


def quick_paper(results, figures=True):
    """Draw the figures without writing them, and run the notebook's cells in this process.

    Without `figures`, which is cheaper still, the notebook finds any that it looks for.
    """
    kind = BUILT_IN[results.settings.kind]
    captions = _AnyFigure(str)
    if figures:
        captions = {drawn.name: drawn.caption for drawn in kind.draw(results)}
    pieces, names = defaultdict(list), {"__name__": "__main__"}
    with (
        patch.object(paper, "read_captions", lambda folder: captions),
        patch.object(paper, "open_paper", lambda settings: paper.Paper(results)),
        patch.object(paper, "_emit", lambda role, content, shown="": pieces[role].append(content)),
    ):
        for cell in _cells(results.settings.notebook(kind.notebook)):
            if isinstance(cell, str):
                pieces["body"].append(cell)
            else:
                exec(cell, names)
    return QuickPaper(pieces, captions)


def unescaped(markdown):
    return " ".join(re.sub(r"\\([^\w\s])", r"\1", markdown).split())


@cache
def _cells(notebook):
    """Markdown as text, and code compiled so that a traceback names the notebook's own line."""
    source, cells = notebook.read_text(encoding="utf-8"), []
    for cell in jupytext.reads(source, fmt="py:percent").cells:
        if cell.cell_type == "code":
            above = source[: max(source.find(cell.source), 0)].count("\n")
            cells.append(compile("\n" * above + cell.source, notebook, "exec"))
        else:
            cells.append(cell.source)
    return cells
