"""Equations as inline SVG, set by Typst, so that a page needs no maths font and no script."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path

import typst

from mortflow.reports.bibliography import TEMPLATES
from mortflow.reports.pandoc import Node, node, write
from mortflow.reports.typesetting import TYPST, sized

_POINTS_PER_EM = 10
_SYMBOL = re.compile(r'<symbol id="([^"]+)".*?</symbol>', re.DOTALL)
_DRAWING = re.compile(r'<svg[^>]*viewBox="0 0 ([\d.]+) ([\d.]+)"[^>]*>(.*)</svg>', re.DOTALL)


@dataclass(frozen=True)
class Equations:
    pictures: list[str]
    glyphs: str
    """The shapes that the pictures share. A page must hold this once."""


def draw_equations(equations: Sequence[Node], document: Node, scratch: Path) -> Equations:
    """Draw pandoc's maths elements. `document` supplies the version of pandoc's format."""
    if not equations:
        return Equations([], "")
    opening, closing = node("RawInline", "typst", "#sheet["), node("RawInline", "typst", "]")
    blocks = [node("Para", [opening, *sized(equation), closing]) for equation in equations]
    source = (TEMPLATES / "equations.typ").read_text(encoding="utf-8")
    source += write(document | {"blocks": blocks}, TYPST)
    (scratch / "equations.typ").write_text(source, encoding="utf-8")
    compiler = typst.Compiler(scratch / "equations.typ", ignore_system_fonts=True)
    pages = compiler.compile(format="svg")
    assert pages is not None
    depths = json.loads(compiler.query("<depth>", field="value"))
    glyphs: dict[str, str] = {}
    pictures = []
    for equation, page, depth in zip(
        equations, pages if isinstance(pages, list) else [pages], depths, strict=True
    ):
        svg = page.decode()
        glyphs |= {symbol[1]: symbol[0] for symbol in _SYMBOL.finditer(svg)}
        pictures.append(_picture(svg, equation["c"][1], depth))
    shared = "".join(glyphs.values())
    return Equations(
        pictures, f'<svg class="glyphs" aria-hidden="true"><defs>{shared}</defs></svg>'
    )


def _picture(svg: str, tex: str, depth: float) -> str:
    drawing = _DRAWING.search(re.sub(r"<defs.*?</defs>", "", svg, flags=re.DOTALL))
    assert drawing is not None
    width, height = float(drawing[1]), float(drawing[2])
    shapes = " ".join(drawing[3].replace("#000000", "currentColor").split())
    return (
        f'<svg class="maths" role="img" aria-label="{escape(tex)}" '
        f'viewBox="0 0 {width:.3f} {height:.3f}" style="--width:{width / _POINTS_PER_EM:.3f}em;'
        f'vertical-align:{-depth / _POINTS_PER_EM:.3f}em">{shapes}</svg>'
    )
