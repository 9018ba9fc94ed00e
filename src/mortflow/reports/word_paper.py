"""A numbered document as a Word file, whose equations and tables can be edited."""

from collections.abc import Mapping
from pathlib import Path

from mortflow.reports.pandoc import Node, attributes, node, rewrite, write
from mortflow.reports.pictures import pixels


def word_paper(
    document: Node, title: str, author: str, figures: Mapping[str, Path], scratch: Path
) -> bytes:
    def styled(style: str, blocks: list[Node], name: str = "") -> Node:
        return node("Div", attributes(name, **{"custom-style": style}), blocks)

    def to_word(element: Node) -> list[Node] | None:
        match element:
            case {"t": "Div", "c": [[name, ["figure"], _], caption]}:
                file = f"figure-{len(list(scratch.glob('figure-*.png'))) + 1}.png"
                (scratch / file).write_bytes(pixels(figures[name.removeprefix("fig:")], scratch))
                image = node("Image", attributes(width="15cm"), [], [file, ""])
                picture = styled("Captioned Figure", [node("Para", [image])], name)
                return [picture, styled("Image Caption", caption)]
            case {"t": "Div", "c": [[name, ["table"], _], [caption, table]]}:
                return [styled("Table Caption", [caption], name), table]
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
    return target.read_bytes()
