"""A numbered document as one HTML file that needs nothing else."""

import json
from base64 import b64encode
from html import escape
from pathlib import Path

from mortflow.reports.captions import read_captions
from mortflow.reports.equations import draw_equations
from mortflow.reports.pages import render
from mortflow.reports.pandoc import Node, node, rewrite, write


def web_paper(document: Node, title: str, author: str, figures: Path, scratch: Path) -> str:
    found: dict[str, Node] = {}

    def collect(element: Node) -> None:
        if element["t"] == "Math":
            found[json.dumps(element)] = element

    rewrite(document, collect)
    equations = draw_equations(list(found.values()), document, scratch)
    pictures = dict(zip(found, equations.pictures, strict=True))
    captions = read_captions(figures)

    def to_html(element: Node) -> list[Node] | None:
        match element:
            case {"t": "Math"}:
                return [node("RawInline", "html", pictures[json.dumps(element)])]
            case {"t": "Div", "c": [[name, ["figure"], _], caption]}:
                stem = name.removeprefix("fig:")
                svg = b64encode((figures / f"{stem}.svg").read_bytes()).decode()
                shows = escape(captions[stem].partition(". ")[0])
                image = f'<img alt="{shows}" src="data:image/svg+xml;base64,{svg}">'
                opening = f'<figure id="{name}">{image}<figcaption>'
                return [_raw(opening), *caption, _raw("</figcaption></figure>")]
            case {"t": "Div", "c": [[name, ["table"], _], [caption, table]]}:
                return [
                    _raw(f'<figure id="{name}"><figcaption>'),
                    caption,
                    _raw('</figcaption><div class="scroll" tabindex="0">'),
                    table,
                    _raw("</div></figure>"),
                ]
        return None

    body = write(rewrite(document, to_html), "html")
    return render("paper.html", title=title, author=author, body=body, glyphs=equations.glyphs)


def _raw(html: str) -> Node:
    return node("RawBlock", "html", html)
