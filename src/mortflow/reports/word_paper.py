"""A numbered document as a Word file, whose equations and tables can be edited."""

import io
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mortflow.reports.pandoc import Node, attributes, node, rewrite, write
from mortflow.reports.pictures import percent_of_line, pixels

_FONT = '<w:rFonts w:ascii="Times New Roman" w:hAnsi="Times New Roman" w:cs="Times New Roman"/>'
_TABLE_TEXT = (
    '<w:style w:type="paragraph" w:customStyle="1" w:styleId="TableText">'
    '<w:name w:val="Table Text"/><w:basedOn w:val="Compact"/><w:rPr><w:sz w:val="17"/></w:rPr>'
    "</w:style>"
)
_CELL_MARGIN, _WIDEST_CELL = 3, 30
"""In letters."""


def word_paper(
    document: Node, title: str, author: str, figures: Mapping[str, Path], scratch: Path
) -> bytes:
    def styled(style: str, blocks: list[Node], name: str = "") -> Node:
        return node("Div", attributes(name, **{"custom-style": style}), blocks)

    def to_word(element: Node) -> list[Node] | None:
        match element:
            case {"t": "Div", "c": [[name, ["figure"], more], caption]}:
                file = f"figure-{len(list(scratch.glob('figure-*.png'))) + 1}.png"
                (scratch / file).write_bytes(pixels(figures[name.removeprefix("fig:")], scratch))
                image = node(
                    "Image", attributes(width=f"{1.5 * percent_of_line(more):g}mm"), [], [file, ""]
                )
                picture = styled("Captioned Figure", [node("Para", [image])], name)
                return [picture, styled("Image Caption", caption)]
            case {"t": "Div", "c": [[name, ["table"], _], [caption, table]]}:
                return [styled("Table Caption", [caption], name), table]
            case {"t": "Table", "c": [_, _, columns, [_, head], bodies, _]}:
                rows = [cells for _, cells in head + [row for body in bodies for row in body[3]]]
                for column, width in zip(columns, _widths(rows), strict=False):
                    column[1] = node("ColWidth", width)
                for cell in (cell for cells in rows for cell in cells):
                    paragraphs = [
                        node("Para", block["c"]) if block["t"] == "Plain" else block
                        for block in cell[4]
                    ]
                    cell[4] = [styled("Table Text", paragraphs)]
            case {"t": "Div", "c": [[_, ["abstract"], _], blocks]}:
                heading = styled("Abstract Title", [node("Para", [node("Str", "Abstract")])])
                return [heading, styled("Abstract", blocks)]
            case {"t": "Div", "c": [[_, ["warning"], _], blocks]}:
                return [node("BlockQuote", blocks)]
            case {"t": "Span", "c": [[_, ["equation"], [[_, number]]], [maths]]} if number:
                maths["c"][1] += rf"\qquad\text{{{number}}}"
        return None

    named = {"title": title, "author": author}
    meta = {key: node("MetaInlines", [node("Str", text)]) for key, text in named.items() if text}
    target = scratch / "paper.docx"
    options = [f"--output={target}", f"--resource-path={scratch}"]
    write(rewrite(document, to_word) | {"meta": meta}, "docx", *options)
    return _restyled(target)


def _widths(rows: list[list[Any]]) -> list[float]:
    """Shares of the line that follow each column's contents. Pandoc's are all alike."""

    def letters(cell: Any, *, wraps: bool) -> int:
        lengths = [0]

        def measure(element: Node) -> None:
            if element["t"] in ("Str", "Math"):
                lengths.append(len(element["c"] if element["t"] == "Str" else element["c"][1]) + 1)

        rewrite(cell, measure)
        return min(max(lengths) if wraps else sum(lengths), _WIDEST_CELL)

    needed = [
        _CELL_MARGIN + max(letters(cell, wraps=row == 0) for row, cell in enumerate(column))
        for column in zip(*rows, strict=False)
    ]
    return [each / sum(needed) for each in needed]


def _restyled(file: Path) -> bytes:
    """With a serif font, and smaller type in tables."""
    result = io.BytesIO()
    with zipfile.ZipFile(file) as plain, zipfile.ZipFile(result, "w") as restyled:
        for entry in plain.infolist():
            content = plain.read(entry)
            if entry.filename == "word/styles.xml":
                styles = re.sub(r"<w:rFonts[^>]*Theme[^>]*/>", _FONT, content.decode())
                made = r'(?s)<w:style [^>]*w:styleId="TableText".*?</w:style>'
                content = re.sub(made, _TABLE_TEXT, styles).encode()
            restyled.writestr(entry, content)
    return result.getvalue()
