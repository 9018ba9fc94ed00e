"""The manuscript that an author starts from: the generated papers, section by section."""

import re
from collections.abc import Mapping
from pathlib import Path

from mortflow.reports.digest import has_paper, read_digest
from mortflow.reports.sections import top_sections

_OPENING = """\
---
title: {title}
# author: Your Name
# bibliography: references.bib
---

<!-- Replace each line in double braces by your own words, as you come to it.
     You can go on quoting its numbers, figures and tables: the run's index.html lists their names.
     docs/thesis.md has the rules. -->
"""


def outline(name: str, run_folder: Path, notebooks: Mapping[str, Path]) -> str:
    """`notebooks` has that of each study with a paper. Several studies get a chapter each."""
    blocks = [_OPENING.format(title=name.replace("_", " ").replace("-", " ").capitalize())]
    for study, notebook in notebooks.items():
        abstract = f"{{{{ section {study}.abstract }}}}"
        several = len(notebooks) > 1
        chapter = f"# {study.replace('_', ' ').capitalize()}\n\n{abstract}\n"
        blocks.append(chapter if several else f"::: abstract\n{abstract}\n:::\n")
        for section in _sections(run_folder / study, notebook):
            blocks.append(f"{'## ' if several else ''}{{{{ section {study}.{section} }}}}\n")
    return "\n".join(blocks)


def _sections(folder: Path, notebook: Path) -> list[str]:
    """Those of the paper. Before there is one, those that its notebook writes whatever the data."""
    if has_paper(folder) and (body := read_digest(folder).body):
        return top_sections(body)
    source = notebook.read_text(encoding="utf-8-sig", errors="replace")
    always = r'(?m)^(?:# |paper\.say\(\s*r?"+\s*)(# [^"\\{\n]+)(?=["\\\n]|\{[#.])'
    return top_sections("\n".join(heading.strip() for heading in re.findall(always, source)))
