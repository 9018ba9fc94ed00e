"""Fill a manuscript's `{{ ... }}` from the papers of a run."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar
from urllib.parse import quote as for_url

from mortflow.errors import MortflowError
from mortflow.reports.captions import read_captions
from mortflow.reports.digest import Digest, has_paper, read_digest
from mortflow.reports.manuscripts.text import ManuscriptText, Quote
from mortflow.reports.markup import figure_markdown, markdown
from mortflow.reports.numbering import Elsewhere
from mortflow.reports.sections import at_level, sections
from mortflow.reports.tabulation import table_markdown
from mortflow.suggestions import suggest

T = TypeVar("T")

_LABEL = re.compile(r"(?<!\\)([@#](?:fig|tbl|eq|sec):)")
_NUMBER = re.compile(r"[-−+]?[\d,.]+%?")
_NO_PAPER = Digest("", False, [], [], [], [])


@dataclass
class Filled:
    source: str = ""
    """Markdown, in which a study's labels read `fig:STUDY.NAME`."""
    figures: dict[str, Path] = field(default_factory=dict)
    """The PDF of every figure of the studies that are quoted."""
    elsewhere: dict[str, Elsewhere] = field(default_factory=dict)
    """What quoted sections refer to, in case the manuscript does not hold it."""
    simulated: list[str] = field(default_factory=list)


def fill(text: ManuscriptText, run_folder: Path, studies: Iterable[str]) -> Filled:
    quotes, filled = text.quotes(), Filled()
    folders = {study: run_folder / study for study in studies}
    papers = {}
    for quote in quotes:
        if quote.study not in papers:
            folder = _named("study", quote.study, folders, text.place_of(quote))
            papers[quote.study] = _Quoted(folder, quotes, filled)
    position = 0
    for quote in quotes:
        try:
            filled.source += text.body[position : quote.start] + papers[quote.study].text(quote)
        except MortflowError as error:
            place = text.place_of(quote)
            raise MortflowError(error.cause, place=place, remedy=error.remedy) from None
        position = quote.end
    filled.source += text.body[position:]
    return filled


class _Quoted:
    """One study, as a manuscript draws on it."""

    def __init__(self, folder: Path, quotes: list[Quote], filled: Filled) -> None:
        self.name, self.filled = folder.name, filled
        self.digest = read_digest(folder) if has_paper(folder) else _NO_PAPER
        self.captions = read_captions(folder / "figures")
        prefixes = {"figure": "fig", "table": "tbl"}
        own = [each for each in quotes if each.study == self.name and each.what in prefixes]
        self.placed_by_author = [f"{prefixes[each.what]}:{each.name}" for each in own]
        for name in self.captions:
            filled.figures[f"{self.name}.{name}"] = folder / "figures" / f"{name}.pdf"
        if self.digest.simulated:
            filled.simulated.append(self.name)

    def text(self, quote: Quote) -> str:
        if self.digest is _NO_PAPER and quote.what != "figure":
            cause = f'the study "{self.name}" has no paper to quote.'
            raise MortflowError(cause, remedy="Its notebook.py would define what can be quoted.")
        what = f'{quote.what} of the study "{self.name}" named'
        if quote.what == "number":
            numbers = {number.name: number.text for number in self.digest.numbers}
            number = _named(what, quote.name, numbers)
            return _as_maths(number) if quote.in_maths else markdown(number)
        if quote.what == "figure":
            block = figure_markdown(quote.name, _named(what, quote.name, self.captions))
        elif quote.what == "table":
            tables = {table.name: table for table in self.digest.tables}
            block = table_markdown(_named(what, quote.name, tables))
        else:
            block = at_level(_named(what, quote.name, sections(self.digest)), quote.level)
            for label in self.placed_by_author:
                block = re.sub(rf"(?ms)^::: \{{#{re.escape(label)} .*?^:::$", "", block)
        return f"\n\n{self._in_the_manuscript(block)}\n\n"

    def _in_the_manuscript(self, block: str) -> str:
        folder = f"../{for_url(self.name)}"
        for label, words in self.digest.labels.items():
            if f"@{label}" in block:
                there = (
                    f"{words} of the paper “{self.digest.title}”",
                    f"{folder}/report.html#{label}",
                )
                self.filled.elsewhere[label.replace(":", f":{self.name}.")] = Elsewhere(*there)
        block = _LABEL.sub(lambda found: f"{found[1]}{self.name}.", block)
        return block.replace("](tables/", f"]({folder}/tables/")


def _named(what: str, name: str, known: Mapping[str, T], place: str | None = None) -> T:
    if name not in known:
        raise MortflowError(
            f'there is no {what} "{name}".', place=place, remedy=suggest(name, known)
        )
    return known[name]


def _as_maths(number: str) -> str:
    if not _NUMBER.fullmatch(number):
        raise MortflowError(
            f'"{number}" is no plain number.', remedy="Quote it outside the $ signs."
        )
    return "{" + number.replace(",", "{,}").replace("%", r"\%").replace("−", "-") + "}"
