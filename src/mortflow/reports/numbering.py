"""Numbers for sections, figures, tables and equations, given once for every format."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

from mortflow.reports.pandoc import Node, attributes, node, rewrite
from mortflow.reports.pieces import PaperError
from mortflow.suggestions import suggest

_NOUNS = {"sec": "Section", "fig": "Figure", "tbl": "Table", "eq": "Equation"}
_EQUATION_LABEL = re.compile(r"(\$\$)\s*\{#(eq:[\w.-]+)\}")
_MOVED_LABEL = re.compile(r"\\label\{(eq:[\w.-]+)\}$")


def attach_equation_labels(markdown: str) -> str:
    """Move the label of `$$ ... $$ {#eq:name}` inside, since Markdown gives maths no attributes."""
    return _EQUATION_LABEL.sub(r"\\label{\2}\1", markdown)


def is_label(key: str) -> bool:
    """Whether `@key` refers to a part of the paper, and not to the bibliography."""
    return key.partition(":")[0] in _NOUNS


class Elsewhere(NamedTuple):
    """A figure or the like in another document."""

    words: str
    address: str


class Numbered(NamedTuple):
    document: Node
    citations: list[str]
    labels: dict[str, str]
    """What each label stands for, such as "Figure 2"."""


def number(document: Node, elsewhere: Mapping[str, Elsewhere] | None = None) -> Numbered:
    """The document numbered, with `@fig:name` and the like as links.

    A display equation becomes a span of class "equation", whose `number` may be empty.
    """
    numbering = _Numbering(elsewhere or {})
    document = rewrite(rewrite(document, numbering.assign), numbering.resolve)
    labels = {key: numbering.words(key) for key in numbering.labels if is_label(key)}
    return Numbered(document, sorted(numbering.cited), labels)


class _Numbering:
    def __init__(self, elsewhere: Mapping[str, Elsewhere]) -> None:
        self.elsewhere = elsewhere
        self.counts: Counter[str] = Counter()
        self.section: list[int] = []
        self.labels: dict[str, str] = {}
        self.cited: set[str] = set()

    def assign(self, element: Node) -> list[Node] | None:
        match element:
            case {"t": "Header", "c": [_, [_, classes, _], _]} if "unnumbered" in classes:
                pass
            case {"t": "Header", "c": [level, [name, _, _], words]}:
                self.section = [*self.section, *[0] * level][:level]
                self.section[-1] += 1
                label = self._keep(name, ".".join(map(str, self.section)))
                words[:0] = [node("Str", f"{label}\u2002")]
                element["c"][1][0] = name or f"section-{label}"
            case {"t": "Div", "c": [[name, ["figure" | "table"], _], [caption, *_]]}:
                label = f"{_NOUNS[name[:3]]}\xa0{self._next(name)}."
                caption["c"][:1] = [node("Strong", [node("Str", label)]), {"t": "Space"}]
            case {"t": "Math", "c": [{"t": "DisplayMath"}, tex]}:
                name = found[1] if (found := _MOVED_LABEL.search(tex)) else ""
                element["c"][1] = _MOVED_LABEL.sub("", tex).strip()
                label = f"({self._next(name)})" if name else ""
                return [node("Span", attributes(name, "equation", number=label), [element])]
        return None

    def resolve(self, element: Node) -> list[Node] | None:
        if element["t"] != "Cite":
            return None
        citations: list[dict[str, Any]] = element["c"][0]
        keys = [citation["citationId"] for citation in citations]
        if not any(map(is_label, keys)):
            self.cited.update(keys)
            return None
        key, *others = keys
        if (
            any(map(is_label, others))
            or citations[0]["citationSuffix"]
            or citations[0]["citationPrefix"]
        ):
            raise PaperError(f"Write @{key} on its own, outside square brackets.", about=f"@{key}")
        if key not in self.labels and key not in self.elsewhere:
            raise PaperError(
                f"@{key} refers to nothing in the paper. {suggest(key, self.labels)}",
                about=f"@{key}",
            )
        text, address = (self.words(key), f"#{key}") if key in self.labels else self.elsewhere[key]
        link = node("Link", attributes(), [node("Str", text)], [address, ""])
        # Markdown reads "@tbl:laws [@key]" as a single citation of two works.
        self.cited.update(others)
        return [link, {"t": "Space"}, node("Cite", citations[1:], [])] if others else [link]

    def words(self, key: str) -> str:
        return f"{_NOUNS[key.partition(':')[0]]}\xa0{self.labels[key]}"

    def _next(self, name: str) -> str:
        kind = name.partition(":")[0]
        self.counts[kind] += 1
        return self._keep(name, str(self.counts[kind]))

    def _keep(self, name: str, label: str) -> str:
        if name in self.labels:
            raise PaperError(f'The label "{name}" is used twice.', about=name.partition(":")[2])
        if name:
            self.labels[name] = label
        return label
