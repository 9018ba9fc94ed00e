"""The references in workflow/report/*.bib and in each study's references.bib."""

import re
from collections.abc import Iterable
from pathlib import Path

from mortflow.bundle import ROOT
from mortflow.reports.pieces import PaperError
from mortflow.suggestions import suggest

TEMPLATES = ROOT / "workflow" / "report"

_STUDIES = Path(__file__).parents[1] / "studies"
_ENTRY = re.compile(r"^@\w+\s*\{\s*([^,\s]+)\s*,.*?(?=^[@%]|\Z)", re.MULTILINE | re.DOTALL)


def entries() -> dict[str, str]:
    """Each entry's BibTeX by its key. Of two with one key, that in the first file by name holds."""
    found: dict[str, str] = {}
    for path in [*sorted(TEMPLATES.glob("*.bib")), *sorted(_STUDIES.glob("*/references.bib"))]:
        for entry in _ENTRY.finditer(path.read_text(encoding="utf-8")):
            found.setdefault(entry[1], entry[0].strip())
    return found


def bibtex(keys: Iterable[str]) -> str:
    """A .bib file with these entries and no others."""
    known, wanted = entries(), sorted(set(keys))
    for key in wanted:
        if key not in known:
            raise PaperError(
                f'"{key}" is in no .bib file of workflow/report. {suggest(key, known)}'
            )
    return "".join(f"{known[key]}\n\n" for key in wanted)
