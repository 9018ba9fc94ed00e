"""What an exported table says of itself, in a form that its reader can take back."""

import re
from collections.abc import Iterable
from dataclasses import replace

from mortflow.tables.dataset import About

MAKER = "mortflow"
ABOUT_SHEET = "About"

_MARKS = ("graduated", "projected", "simulated")
_NOT_IN_XML = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def one_line(text: str) -> str:
    """Without the control codes that XML cannot hold."""
    return " ".join(_NOT_IN_XML.sub(" ", text).split())


def description(about: About) -> list[tuple[str, str]]:
    """Pairs of a heading and its text."""
    return [
        (heading, one_line(text))
        for heading, text in (
            ("Title", about.title),
            ("Made by", MAKER),
            *([("Vintage", about.vintage)] if about.vintage else []),
            *((mark.capitalize(), "yes" if getattr(about, mark) else "no") for mark in _MARKS),
            *(("Note", note) for note in about.notes),
            *(("Warning", warning) for warning in about.warnings),
        )
    ]


def described(about: About, pairs: Iterable[tuple[str, str]]) -> About:
    """`about`, with what `description` wrote. It is unchanged if that is not what `pairs` are."""
    pairs = list(pairs)
    single = dict(pairs)
    if single.get("Made by") != MAKER:
        return about
    graduated, projected, simulated = (single.get(mark.capitalize()) == "yes" for mark in _MARKS)
    return replace(
        about,
        title=single.get("Title") or about.title,
        vintage=single.get("Vintage"),
        notes=(*(text for heading, text in pairs if heading == "Note"), *about.notes),
        warnings=(*(text for heading, text in pairs if heading == "Warning"), *about.warnings),
        graduated=graduated or about.graduated,
        projected=projected or about.projected,
        simulated=simulated or about.simulated,
    )
