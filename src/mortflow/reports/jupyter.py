"""A paper's pieces as Jupyter can show them."""

import re

_FENCE = re.compile(r"(?m)^:::.*$")
_LABEL = re.compile(r" ?\{[#.][a-z][^{}\n]*\}|\[\]\{\}")
_REFERENCE = re.compile(r"(?<!\\)@(fig|tbl|eq|sec):([\w-]+)")
_NOUNS = {"fig": "the figure", "tbl": "the table", "eq": "the equation", "sec": "the section"}


def for_jupyter(source: str) -> str:
    """Pandoc's Markdown without the blocks and labels that only pandoc knows."""
    text = _LABEL.sub("", _FENCE.sub("", source))
    return _REFERENCE.sub(lambda found: f"{_NOUNS[found[1]]} `{found[2]}`", text).strip()
