"""What passes between a running notebook and the program that builds its paper."""

from collections import defaultdict
from typing import Any

REQUEST = "MORTFLOW_PAPER"
"""The environment variable with the path of a JSON file that says which study is meant."""

PIECE = "application/vnd.mortflow.piece+json"
"""The media type of a cell's output that belongs in the paper."""

Pieces = defaultdict[str, list[Any]]
"""What a notebook gave, in order, by role: title, abstract, body, finding, headline and so on."""


class PaperError(Exception):
    """A fault in a notebook, a template or the bibliography, as against the user's input."""

    def __init__(self, cause: str, *, line: int | None = None, about: str | None = None) -> None:
        """`line` is the notebook's, and `about` is text by which that line can be found."""
        super().__init__(cause)
        self.line, self.about = line, about
