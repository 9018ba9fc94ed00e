"""The references in workflow/report/*.bib and in each study's references.bib."""

import re
from collections.abc import Iterable
from pathlib import Path

from mortflow.bundle import ROOT
from mortflow.reports.pieces import PaperError
from mortflow.suggestions import suggest

TEMPLATES = ROOT / "workflow" / "report"

_STUDIES = Path(__file__).parents[1] / "studies"
_ENTRY = re.compile(
    r"^[ \t]*@\w+\s*\{\s*([^,\s]+)\s*,.*?(?=^[ \t]*@|^%|\Z)", re.MULTILINE | re.DOTALL
)


def entries(own_kinds: Iterable[Path] = ()) -> dict[str, str]:
    """Each entry's BibTeX by its key. Of two with one key, a user's or else the first holds."""
    own = [file for folder in own_kinds for file in folder.glob("references.bib")]
    built_in = [*sorted(TEMPLATES.glob("*.bib")), *sorted(_STUDIES.glob("*/references.bib"))]
    return _entries_in([*own, *built_in])


def _entries_in(files: Iterable[Path]) -> dict[str, str]:
    found: dict[str, str] = {}
    for path in files:
        for entry in _ENTRY.finditer(path.read_text(encoding="utf-8-sig", errors="replace")):
            found.setdefault(entry[1], entry[0].strip())
    return found


def bibtex(keys: Iterable[str], own_kinds: Iterable[Path] = (), beside: Iterable[Path] = ()) -> str:
    """A .bib file with these entries and no others, but for those that the files `beside` have."""
    theirs = _entries_in(beside)
    known, wanted = entries(own_kinds) | theirs, sorted(set(keys) - set(theirs))
    for key in wanted:
        if key not in known:
            raise PaperError(f'"{key}" is in no .bib file. {suggest(key, known)}', about=f"@{key}")
    return "".join(f"{known[key]}\n\n" for key in wanted)
