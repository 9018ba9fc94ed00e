"""A numbered document as PDF, through Typst and workflow/report/paper.typ."""

import re
import shutil
from collections.abc import Iterator, Mapping
from itertools import zip_longest
from pathlib import Path

import typst

from mortflow.reports.bibliography import TEMPLATES
from mortflow.reports.pandoc import Node, attributes, node, rewrite, write
from mortflow.reports.pictures import percent_of_line
from mortflow.reports.pieces import PaperError

TYPST = "typst-citations"
# Typst's own fonts give the same PDF everywhere. Only these scripts need the machine's.
_OTHER_SCRIPT = re.compile("[\u0530-\u1cff\u2e80-\ud7ff]")
_BOUND_ROWS = 4
_BLOCKS = {"abstract", "warning", "files"}


def typeset(
    document: Node, title: str, author: str, figures: Mapping[str, Path], scratch: Path
) -> bytes:
    copies: list[str] = []

    def to_typst(element: Node) -> list[Node] | None:
        match element:
            case {"t": "Div", "c": [[name, ["figure"], more], caption]}:
                file = figures[name.removeprefix("fig:")]
                copies.append(f"shown-{len(copies) + 1}{file.suffix.lower()}")
                shutil.copyfile(file, scratch / copies[-1])
                return _call(
                    f'shown-figure("{copies[-1]}", {percent_of_line(more)}%)', name, caption
                )
            case {"t": "Div", "c": [[name, ["table"], _], [caption, table]]}:
                table["c"][0][1].append("typst:no-figure")
                _bind_end_rows(table)
                return _call("shown-table", name, [caption], [table])
            case {"t": "Div", "c": [[_, [kind], _], blocks]} if kind in _BLOCKS:
                return _call(kind, "", blocks)
            case {"t": "Span", "c": [[name, ["equation"], [[_, number]]], maths]}:
                opening = node("RawInline", "typst", f'#equation("{number}")[')
                return [opening, *maths, node("RawInline", "typst", f"]{_label(name)} ")]
            case {"t": "Div", "c": [["refs", _, _] as named, entries]}:
                return [node("Div", named, _with_bound_end(entries))]
            case {"t": "Header", "c": [_, [_, classes, _], _]} if "after-figures" in classes:
                return [node("RawBlock", "typst", "#place.flush()"), element]
            case {"t": "HorizontalRule"}:
                return [node("RawBlock", "typst", "#line(length: 100%, stroke: 0.4pt)")]
            case {"t": "Math"}:
                return sized(element)
            case {"t": "Cite", "c": [_, words]}:
                return list(words)
        return None

    blocks = list(_with_sticky_lead_ins(document["blocks"]))
    body = write(rewrite(document | {"blocks": blocks}, to_typst), TYPST)
    source = (TEMPLATES / "paper.typ").read_text(encoding="utf-8") + body
    (scratch / "paper.typ").write_text(source, encoding="utf-8")
    inputs = {"title": title, "author": author}
    try:
        compiler = typst.Compiler(
            scratch / "paper.typ",
            ignore_system_fonts=not _OTHER_SCRIPT.search(title + author + body),
            sys_inputs=inputs,
        )
        pdf = compiler.compile(format="pdf", timestamp=0)
    except typst.TypstError as error:
        raise PaperError(f"Typst: {error.diagnostic}") from None
    assert isinstance(pdf, bytes)
    return pdf


def sized(maths: Node) -> list[Node]:
    """Inline maths at full size if it starts with \\displaystyle, which pandoc drops."""
    if maths["c"][0]["t"] != "InlineMath" or not maths["c"][1].startswith(r"\displaystyle"):
        return [maths]
    opening = node("RawInline", "typst", "#box(math.equation(math.display([")
    return [opening, maths, node("RawInline", "typst", "].body)));")]


def _with_sticky_lead_ins(blocks: list[Node]) -> Iterator[Node]:
    """Keep a page break from parting an equation from the words that introduce it."""
    for block, following in zip_longest(blocks, blocks[1:]):
        match block["t"], following:
            case "Para", {"t": "Para", "c": [{"t": "Span", "c": [[_, ["equation"], _], _]}, *_]}:
                yield from _call("block(width: 100%, sticky: true)", "", [block])
            case _:
                yield block


def _with_bound_end(entries: list[Node]) -> list[Node]:
    """Keep the last references together, so that no paper ends on a page of a line or two."""
    last = _call("block(width: 100%, breakable: false)", "", entries[-_BOUND_ROWS:])
    return [*entries[:-_BOUND_ROWS], *last]


def _bind_end_rows(table: Node) -> None:
    """Keep a page break from stranding a table's first or last few rows.

    Typst has no setting for it, but never parts rows that a cell spans; hence an empty column.
    """
    _, _, columns, (_, head), bodies, _ = table["c"]
    rows = [row for body in bodies for row in body[3]]
    middle = len(rows) - 2 * _BOUND_ROWS
    spans = [_BOUND_ROWS, *[1] * middle, _BOUND_ROWS] if middle >= 0 else [len(rows)]
    columns.insert(0, columns[0])
    place, rows = 0, head + rows
    for span in filter(None, [len(head), *spans]):
        rows[place][1].insert(0, [attributes(), {"t": "AlignDefault"}, span, 1, []])
        place += span


def _call(function: str, name: str, *contents: list[Node]) -> list[Node]:
    """A call of one of the template's functions, with blocks as its arguments."""
    blocks = [node("RawBlock", "typst", f"#{function}[")]
    for content in contents:
        blocks += [*content, node("RawBlock", "typst", "][")]
    return [*blocks[:-1], node("RawBlock", "typst", f"]{_label(name)}")]


def _label(name: str) -> str:
    return f" <{name}>" if name else ""
