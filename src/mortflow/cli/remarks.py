"""Notes and warnings go to standard error, so that a piped table stays clean."""

import sys
from collections.abc import Iterable


def print_remarks(notes: Iterable[str], warnings: Iterable[str], prefix: str = "") -> None:
    for kind, sentences in (("note", notes), ("warning", warnings)):
        for sentence in sentences:
            print(f"{kind}: {prefix}{sentence}", file=sys.stderr)
