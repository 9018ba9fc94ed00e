"""Aligned text: a row with an empty cell, or a label of several words, is cut by position."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator

from mortflow.sources.tabular.delimited import WIDE_GAPS
from mortflow.sources.tabular.grid import HEADER_WITHIN, Row

_WORD = re.compile(r"\S+")
_PHRASE = re.compile(r"\S+(?: \S+)*")


def realigned(rows: Iterable[Row], text: str, header_line: int, separator: str) -> Iterator[Row]:
    """`rows`, with those that have too few or too many cells cut again, if the columns line up."""
    lines = text.expandtabs().split("\n")
    cell = _PHRASE if separator == WIDE_GAPS else _WORD
    edges = _edges(lines[header_line - 1 : header_line + HEADER_WITHIN], cell)
    for number, cells in rows:
        if not edges or len(cells) == len(edges) + 1:
            yield number, cells
            continue
        words: list[list[str]] = [[] for _ in range(len(edges) + 1)]
        for word in _WORD.finditer(lines[number - 1]):
            words[bisect_left(edges, word.end())].append(word[0])
        yield number, [" ".join(column) for column in words]


def _edges(lines: list[str], cell: re.Pattern[str]) -> list[int]:
    """Where each column but the last ends; nothing if the full rows do not line up."""
    header, *rows = ([match.span() for match in cell.finditer(line)] for line in lines)
    full = [row for row in rows if len(row) == len(header)]
    under = [
        row
        for row in full
        if all(a < d and c < b for (a, b), (c, d) in zip(row, header, strict=True))
    ]
    if not under or len(under) < 0.75 * len(full):
        return []
    columns = list(zip(header, *under, strict=True))
    starts = [{start for start, _ in column} for column in columns]
    ends = [{end for _, end in column} for column in columns]
    if any(len(left) > 2 < len(right) for left, right in zip(starts, ends, strict=True)):
        return []
    return [
        max(ends[at]) if len(ends[at]) == 1 and len(starts[at + 1]) > 1 else min(starts[at + 1])
        for at in range(len(columns) - 1)
    ]
