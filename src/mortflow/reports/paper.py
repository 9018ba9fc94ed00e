"""What a notebook writes its paper with. See docs/papers.md.

A `str` is always plain text. Only the literal template of `say`, `abstract` and `md` is Markdown.
"""

import json
import math
import os
import re
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any, Generic, LiteralString, TypeVar

import pandas as pd
from IPython.display import display

from mortflow.config.study import StudySettings
from mortflow.reports.captions import read_captions
from mortflow.reports.data_section import describe
from mortflow.reports.digest import Headline
from mortflow.reports.markup import Markup, joined, markdown, maths, md, plain
from mortflow.reports.pieces import PIECE, REQUEST
from mortflow.reports.tabulation import Columns, Text, table_markdown, tabulate
from mortflow.studies.kinds import Kind, find_kind
from mortflow.suggestions import suggest
from mortflow.tables.results import Results

S = TypeVar("S", bound=StudySettings)


class Paper(Generic[S]):
    """Prose, figures and tables appear in the order of the calls; the rest may come anywhere."""

    def __init__(self, results: Results[S]) -> None:
        self.results = results
        self.settings = results.settings
        self.figures = read_captions(results.folder / "figures")
        """The caption of each figure that was drawn, by name."""

    def title(self, text: str) -> None:
        """The paper's title, unless the settings give one."""
        _emit("title", plain(text))

    def abstract(self, template: LiteralString, /, **values: object) -> None:
        _emit("abstract", md(template, **values).source)

    def finding(self, sentence: str) -> str:
        """A plain sentence for the run's index page. It is returned, for use in the prose too."""
        _emit("finding", plain(sentence))
        return sentence

    def headline(self, name: str, value: float | str, meaning: str, spec: str = "") -> str:
        """A value to quote, which becomes a LaTeX macro. It is returned as formatted text."""
        if not re.fullmatch(r"[a-z][a-z0-9_]*", name):
            raise ValueError(f'"{name}": a headline needs a name of a-z, 0-9 and _')
        text = plain(value, spec)
        kept = value if isinstance(value, str) else float(value) if math.isfinite(value) else None
        _emit("headline", asdict(Headline(name, kept, text, plain(meaning))))
        return text

    def say(self, template: LiteralString, /, **values: object) -> None:
        """One or more paragraphs of Markdown; see `markup.md`."""
        self._add(md(template, **values).source)

    def warn(self, text: Text) -> None:
        """A paragraph that the reader must not miss."""
        self.say("::: warning\n**Warning.** {text}\n:::", text=text)

    def figure(self, name: str) -> None:
        """Place a figure with its caption. Refer to it as `@fig:name`."""
        if name not in self.figures:
            raise LookupError(f'no figure "{name}" was drawn. {suggest(name, self.figures)}')
        self._add(f"::: {{#fig:{name} .figure}}\n[]{{}}{markdown(self.figures[name])}\n:::")

    def table(
        self,
        name: str,
        frame: pd.DataFrame,
        columns: Columns | None = None,
        *,
        caption: Text,
        full: str | None = None,
        most: int = 40,
    ) -> None:
        """Place a table of at most `most` rows. Refer to it as `@tbl:name`.

        `full` names the study's table that holds everything, for a link in the caption.
        """
        parts: list[object] = [caption]
        if len(frame) > most:
            parts.append(f"The first {most} of {len(frame):,} rows are shown.")
        if full:
            parts.append(md("In full: {link}.", link=self.link(full)))
        table = tabulate(name, frame.head(most), columns, joined(parts))
        _emit("table", asdict(table))
        self._add(table_markdown(table))

    def link(self, table: str) -> Markup:
        """A link to one of the study's tables, by its file name without the ending."""
        file = {Path(file).stem: file for file in self.settings.tables()}[table]
        return Markup(f"[{markdown(file)}](tables/{file})")

    def data(self, setting: str = "dataset") -> None:
        """Describe a data set: source, contents, vintage, notes, warnings, whether simulated."""
        self._add(describe(self.results.dataset(setting)).source)

    def laws(self, caption: Text, names: Iterable[str] | None = None) -> None:
        """Place the table `@tbl:laws`, with the formula of each law that the settings name."""
        formulas = self.results.formulas
        laws = list(formulas if names is None else names)
        shown = [maths(rf"\displaystyle {formulas[law]}") for law in laws]
        frame = pd.DataFrame({"law": laws, "formula": shown})
        self.table("laws", frame, {"law": "Law", "formula": "Formula"}, caption=caption)

    def _add(self, source: str) -> None:
        _emit("body", source, shown=source)


def open_paper(settings: type[S]) -> Paper[S]:
    """The paper on the study for which this notebook is being run."""
    request = _request()
    request["run_folder"] = Path(request["run_folder"])
    request["own_kind"] = Path(own) if (own := request.get("own_kind")) else None
    request["settings"] = settings.model_validate(request["settings"])
    return Paper(Results(**request))


def requested_kind() -> Kind:
    request = _request()
    return find_kind(request["settings"]["kind"], request.get("own_kind"))


def _request() -> dict[str, Any]:
    if REQUEST not in os.environ:
        raise RuntimeError(
            "This notebook is run by the workflow or by reports.building.build_paper."
        )
    request: dict[str, Any] = json.loads(Path(os.environ[REQUEST]).read_bytes())
    return request


def _emit(role: str, content: Any, shown: str = "") -> None:
    display({PIECE: {"role": role, "content": content}, "text/markdown": shown}, raw=True)  # type: ignore[no-untyped-call]
