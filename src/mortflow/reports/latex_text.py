"""Markdown as LaTeX that pdfLaTeX can set."""

import re
import unicodedata
from collections.abc import Iterable

from mortflow.reports import pandoc
from mortflow.reports.numbering import is_label
from mortflow.reports.pandoc import Node, node

# Greek letters and signs, which pdfLaTeX knows only as commands of maths mode.
_COMMANDS = (
    "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta κkappa λlambda μmu ξxi πpi ρrho "
    "σsigma τtau φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΠPi ΣSigma ΦPhi ΩOmega "
    "×times ±pm ≤leq ≥geq ≈approx ≠neq ∞infty →to √surd \u03bdnu \u2113ell"
)
_MATHS = {word[0]: f"\\{word[1:]}" for word in _COMMANDS.split()} | {"−": "-", "\u2032": "'"}
_SPECIAL = re.compile(f"([⁺⁻⁰¹²³⁴-⁹ⁿ]+|[₀-₉ₓₙₜᵢ]+|[{''.join(_MATHS)}])")
_BREAK = "%%%"


def to_latex(texts: Iterable[str]) -> dict[str, str]:
    """The LaTeX of each line of Markdown, converted together since pandoc starts slowly."""
    lines = list(dict.fromkeys(texts))
    if not lines:
        return {}
    document = pandoc.parse("\n\n".join(f"[]{{}}{line}" for line in lines))
    for paragraph in document["blocks"]:
        paragraph["c"][0] = node("RawInline", "latex", f"\n{_BREAK}\n")
    converted = pandoc.write(pandoc.rewrite(document, _portable), "latex")
    pieces = re.split(f"^{_BREAK}$", converted, flags=re.MULTILINE)[1:]
    return {line: " ".join(piece.split()) for line, piece in zip(lines, pieces, strict=True)}


def _portable(element: Node) -> list[Node] | None:
    match element:
        case {"t": "Str", "c": text}:
            parts = _SPECIAL.split(text)
            return [
                node("RawInline", "latex", _symbol(part)) if index % 2 else node("Str", part)
                for index, part in enumerate(parts)
            ]
        case {"t": "Link", "c": [_, words, _]}:
            return list(words)
        case {"t": "Cite", "c": [citations, _]}:
            keys = [citation["citationId"] for citation in citations]
            if is_label(keys[0]):
                return [node("Str", "the study’s paper")]
            return [node("RawInline", "latex", f"\\cite{{{','.join(keys)}}}")]
    return None


def _symbol(text: str) -> str:
    if text in _MATHS:
        return f"\\ensuremath{{{_MATHS[text]}}}"
    shift = "^" if unicodedata.decomposition(text[0]).startswith("<super>") else "_"
    level = unicodedata.normalize("NFKC", text).replace("−", "-")
    return f"\\ensuremath{{{shift}{{{level}}}}}"
