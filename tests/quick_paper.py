"""A study's paper as text, without a typesetter: a fraction of the cost of a PDF."""

import re
from collections import defaultdict
from dataclasses import dataclass
from unittest.mock import patch

from mortflow.reports import paper
from mortflow.reports.execution import run_notebook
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

    @property
    def conclusion(self):
        return self.text.partition("# Conclusion")[2].partition(" # ")[0].strip()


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
    with patch.object(paper, "read_captions", lambda folder: captions):
        pieces = run_notebook(results.settings.notebook(kind.notebook), results)
    return QuickPaper(pieces, captions)


def unescaped(markdown):
    return " ".join(re.sub(r"\\([^\w\s])", r"\1", markdown).split())
