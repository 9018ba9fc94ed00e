"""The sections of a generated paper, by name, for a manuscript to quote."""

import re

from mortflow.reports.digest import Digest
from mortflow.reports.markup import markdown

_HEADING = re.compile(r"(?m)^(#{1,6}) +(.*?)(?: *\{([#.][^{}]*)\})? *$")
_APOSTROPHE = re.compile(r"\\?['’](?:s\b)?")


def sections(digest: Digest) -> dict[str, str]:
    """Each section with its heading and subsections; also the abstract and the findings."""
    if not digest.body:
        return {}
    found = {"abstract": digest.abstract}
    found["findings"] = "\n".join(f"- {markdown(finding)}" for finding in digest.findings)
    headings = list(_HEADING.finditer(digest.body))
    for index, heading in enumerate(headings):
        later = (each for each in headings[index + 1 :] if len(each[1]) <= len(heading[1]))
        end = next((each.start() for each in later), len(digest.body))
        found.setdefault(_name(heading), digest.body[heading.start() : end].strip())
    return found


def top_sections(body: str) -> list[str]:
    return [_name(heading) for heading in _HEADING.finditer(body) if heading[1] == "#"]


def at_level(section: str, level: int) -> str:
    """With its own heading at `level`, and the others beneath that."""
    first = _HEADING.match(section)
    shift = level - len(first[1]) if first else 0
    return _HEADING.sub(lambda h: "#" * min(len(h[1]) + shift, 6) + h[0][len(h[1]) :], section)


def _name(heading: re.Match[str]) -> str:
    """Its words, up to any colon, without possessives: `brass_relational_model`."""
    words = _APOSTROPHE.sub("", heading[2].partition(":")[0].lower())
    return "_".join(re.findall(r"\w+", words))
