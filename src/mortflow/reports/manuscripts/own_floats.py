"""Number an author's own pictures and tables, as a study's are."""

import re
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import unquote

from mortflow.reports.pandoc import Node, attributes, node, rewrite
from mortflow.reports.pictures import FORMATS
from mortflow.reports.pieces import PaperError


def with_own_floats(document: Node, folder: Path) -> tuple[Node, Mapping[str, Path]]:
    """The document, and the file of each of the author's figures by its name."""
    files: dict[str, Path] = {}
    tables: list[str] = []

    def caption(words: list[Node]) -> Node:
        return node("Para", [node("Span", attributes(), []), *words])  # the span takes the number

    def as_float(element: Node) -> list[Node] | None:
        match element:
            case {"t": "Para", "c": [{"t": "Image", "c": [[label, _, more], words, [target, _]]}]}:
                name = _name(label, "fig", len(files))
                files[name] = _picture(folder, unquote(target))
                block = attributes(f"fig:{name}", "figure", width=_width(dict(more), target))
                return [node("Div", block, [caption(words)])]
            case {"t": "Table", "c": [[label, _, _], [_, [{"c": words}]], *_]}:
                tables.append(_name(label, "tbl", len(tables)))
                element["c"][:2] = [attributes(), [None, []]]
                block = attributes(f"tbl:{tables[-1]}", "table")
                return [node("Div", block, [caption(words), element])]
        return None

    return rewrite(rewrite(document, as_float), _refuse_inline_pictures), files


def _name(label: str, prefix: str, count: int) -> str:
    if label and not label.startswith(f"{prefix}:"):
        raise PaperError(f"Write this label as #{prefix}:{label}.", about=f"#{label}")
    return label.removeprefix(f"{prefix}:") or f"own-{count + 1}"


def _width(settings: Mapping[str, str], target: str) -> str:
    width = settings.get("width", "100%")
    if "height" in settings or not re.fullmatch(r"([1-9]\d?|100)%", width):
        cause = "give a picture's size as its share of the line, such as width=60%."
        raise PaperError(cause, about=unquote(target))
    return width


def _picture(folder: Path, target: str) -> Path:
    file = folder / target
    if not file.is_file():
        cause = f"there is no file {target}. A picture's path starts from the manuscript's folder."
        raise PaperError(cause, about=target)
    if file.suffix.lower() not in FORMATS:
        raise PaperError(f"a picture must be one of {', '.join(FORMATS)}.", about=target)
    return file


def _refuse_inline_pictures(element: Node) -> None:
    if element["t"] == "Image":
        cause = "a picture must stand alone, with an empty line before and after it."
        raise PaperError(cause, about=unquote(element["c"][2][0]))
