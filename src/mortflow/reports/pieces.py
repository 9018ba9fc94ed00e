"""What passes between a running notebook and the program that builds its paper."""

from collections import defaultdict
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from mortflow.tables.results import Results

Pieces = defaultdict[str, list[Any]]
"""What a notebook gave, in order, by role: title, abstract, body, finding, headline and so on."""


class Draft(NamedTuple):
    results: "Results[Any]"
    pieces: Pieces


DRAFT: ContextVar[Draft | None] = ContextVar("draft", default=None)
"""The paper that is being built. There is none when a notebook is opened in Jupyter."""


class PaperError(Exception):
    """A fault in a notebook, a template or the bibliography, as against the user's input."""

    def __init__(self, cause: str, *, line: int | None = None, about: str | None = None) -> None:
        """`line` is the notebook's, and `about` is text by which that line can be found."""
        super().__init__(cause)
        self.line, self.about = line, about
