"""A numbered document as one HTML file that needs nothing else."""

import json
from collections.abc import Mapping
from html import escape
from pathlib import Path

from mortflow.reports.equations import draw_equations
from mortflow.reports.pages import render
from mortflow.reports.pandoc import Node, node, rewrite, write
from mortflow.reports.pictures import data_address, percent_of_line


def web_paper(
    document: Node, title: str, author: str, figures: Mapping[str, Path], scratch: Path, stem: str
) -> str:
    found: dict[str, Node] = {}

    def collect(element: Node) -> None:
        if element["t"] == "Math":
            found[json.dumps(element)] = element

    rewrite(document, collect)
    equations = draw_equations(list(found.values()), document, scratch)
    pictures = dict(zip(found, equations.pictures, strict=True))

    def to_html(element: Node) -> list[Node] | None:
        match element:
            case {"t": "Math"}:
                return [node("RawInline", "html", pictures[json.dumps(element)])]
            case {"t": "Div", "c": [[name, ["figure"], more], caption]}:
                picture = data_address(figures[name.removeprefix("fig:")], scratch)
                shows, width = escape(_first_sentence(caption)), percent_of_line(more)
                image = f'<img alt="{shows}" style="width:{width}%" src="{picture}">'
                opening = f'<figure id="{escape(name)}">{image}<figcaption>'
                return [_raw(opening), *caption, _raw("</figcaption></figure>")]
            case {"t": "Div", "c": [[name, ["table"], _], [caption, table]]}:
                return [
                    _raw(f'<figure id="{escape(name)}"><figcaption>'),
                    caption,
                    _raw('</figcaption><div class="scroll" tabindex="0">'),
                    table,
                    _raw("</div></figure>"),
                ]
        return None

    body = write(rewrite(document, to_html), "html")
    return render(
        "paper.html", title=title, author=author, body=body, glyphs=equations.glyphs, stem=stem
    )


def _first_sentence(caption: list[Node]) -> str:
    """Without the figure's number, which comes first."""
    words: list[str] = []

    def collect(element: Node) -> None:
        if element["t"] in ("Str", "Space", "SoftBreak"):
            words.append(element.get("c", " "))

    rewrite(caption, collect)
    return "".join(words[1:]).strip().partition(". ")[0]


def _raw(html: str) -> Node:
    return node("RawBlock", "html", html)
