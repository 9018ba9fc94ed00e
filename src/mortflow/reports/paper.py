"""What a notebook writes its paper with. See docs/papers.md.

A `str` is always plain text. Only the literal template of `say`, `abstract` and `md` is Markdown.
"""

import inspect
import math
import os
import re
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any, Generic, LiteralString, TypeVar, overload

import pandas as pd

from mortflow.config.study import StudySettings
from mortflow.laws.formulas import latex
from mortflow.laws.registry import find_laws
from mortflow.provenance.finished_run import study_of_kind
from mortflow.reports.captions import read_captions
from mortflow.reports.data_section import describe
from mortflow.reports.digest import Headline, has_paper, read_digest
from mortflow.reports.jupyter import for_jupyter
from mortflow.reports.markup import Markup, figure_markdown, joined, markdown, maths, md, plain
from mortflow.reports.pieces import DRAFT
from mortflow.reports.tabulation import Columns, Text, table_markdown, tabulate
from mortflow.studies.kinds import Kind, own_kind
from mortflow.suggestions import suggest
from mortflow.tables.results import Results

S = TypeVar("S", bound=StudySettings)
Where = str | os.PathLike[str] | None


class Paper(Generic[S]):
    """Prose, figures and tables appear in the order of the calls; the rest may come anywhere."""

    def __init__(self, results: Results[S]) -> None:
        self.results = results
        self.settings = results.settings
        self.figures = read_captions(results.folder / "figures")
        """The caption of each figure that was drawn, by name."""

    def title(self, text: str) -> None:
        """The paper's title, unless the settings give one."""
        _emit("title", plain(text), f"# {markdown(self.settings.title or text)}")

    def abstract(self, template: LiteralString, /, **values: object) -> None:
        source = md(template, **values).source
        _emit("abstract", source, f"**Abstract.** {source}")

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
        _emit("picture", str(self.results.folder / "figures" / f"{name}.svg"))
        self._add(figure_markdown(name, self.figures[name]))

    def table(
        self,
        name: str,
        frame: pd.DataFrame,
        columns: Columns | None = None,
        *,
        caption: Text,
        full: str | None = None,
        most: int = 40,
        placed: bool = True,
    ) -> None:
        """Place a table of at most `most` rows. Refer to it as `@tbl:name`.

        `full` names the study's table that holds everything, for a link in the caption.
        A table that is not `placed` is only made for manuscripts and LaTeX.
        """
        parts: list[object] = [caption]
        if len(frame) > most:
            parts.append(f"The first {most} of {len(frame):,} rows are shown.")
        if full:
            parts.append(md("In full: {link}.", link=self.link(full)))
        table = tabulate(name, frame.head(most), columns, joined(parts))
        _emit("table", asdict(table))
        if placed:
            self._add(table_markdown(table))

    def link(self, table: str) -> Markup:
        """A link to one of the study's tables, by its file name without the ending, or to an
        export, by its whole name."""
        files = {Path(file).stem: file for file in self.settings.tables()}
        file = table if table in self.settings.exports() else files[table]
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


@overload
def open_paper(settings: type[S], *, run: Where = None, study: str | None = None) -> Paper[S]: ...
@overload
def open_paper(*, run: Where = None, study: str | None = None) -> Paper[Any]: ...
def open_paper(settings: Any = None, *, run: Where = None, study: str | None = None) -> Paper[Any]:
    """The paper on the study for which the workflow runs this notebook.

    In Jupyter it is on a finished study of this kind: `study` of `run`, or else the latest nearby.
    """
    draft = DRAFT.get()
    return Paper(draft.results if draft else _finished(settings, run, study))


def _finished(settings: type[StudySettings] | None, run: Where, study: str | None) -> Results[Any]:
    # Jupyter starts a notebook in its own folder, which for a user's kind is the kind's.
    kind = (
        Kind(Path(inspect.getfile(settings)).resolve().parent) if settings else own_kind(Path.cwd())
    )
    found = study_of_kind(kind.name, run, study)
    formulas = read_digest(found.folder).formulas if has_paper(found.folder) else {}
    checked = (settings or kind.settings).model_validate(found.settings)
    names = [name for group in checked.law_names().values() for name in group]
    formulas = formulas or {name: latex(law) for name, law in find_laws(names).items()}
    own = kind.folder if kind.own else None
    return Results(found.folder.parent, found.folder.name, checked, found.seed or 0, formulas, own)


def _emit(role: str, content: Any, shown: str = "") -> None:
    if draft := DRAFT.get():
        draft.pieces[role].append(content)
    elif role == "picture":
        _show("image/svg+xml", Path(content).read_text("utf-8"))
    elif shown:
        _show("text/markdown", for_jupyter(shown))


def _show(media_type: str, content: str) -> None:
    from IPython.display import display  # slow to import, and only Jupyter needs it

    display({media_type: content}, raw=True)  # type: ignore[no-untyped-call]
