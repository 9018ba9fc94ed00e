"""Running a notebook's cells in this process, and collecting what they say."""

import ast
import io
import re
import traceback
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from itertools import pairwise
from pathlib import Path
from typing import Any

from mortflow.config.study import StudySettings
from mortflow.reports.pieces import DRAFT, Draft, PaperError, Pieces
from mortflow.studies.kinds import Kind
from mortflow.tables.results import Results

_TAKE_TEMPLATES = {"say", "abstract", "md"}
_CELL = re.compile(r"# ?%%+(\s|$)")
_MARKDOWN = re.compile(r"\[(markdown|md)\]")


def run_notebook(path: Path, results: Results[StudySettings]) -> Pieces:
    try:
        cells = read_cells(path.read_text(encoding="utf-8-sig"))
    except UnicodeDecodeError:
        raise PaperError("this is not UTF-8 text. Save it as UTF-8.") from None
    except SyntaxError as error:
        raise PaperError(f"SyntaxError: {error.msg}", line=error.lineno) from None
    # Jupyter provides `display`. What it would show is no part of the paper.
    names: dict[str, Any] = {"__name__": "__main__", "display": lambda *shown, **how: None}
    if results.own_kind:  # for `from .settings import ...`, as in the study's other files
        names["__package__"] = Kind(results.own_kind).package()
    pieces: Pieces = defaultdict(list)
    with _drafting(Draft(results, pieces), path):
        for cell in cells:
            if isinstance(cell, str):
                pieces["body"].append(cell)
            else:
                _execute(cell, path, names)
    return pieces


def read_cells(source: str) -> list[str | ast.Module]:
    """The cells of jupytext's percent format: Markdown as text, and code with its line numbers.

    Importing jupytext itself would take longer than running a notebook does.
    """
    tree, lines = ast.parse(source), source.split("\n")
    _refuse_computed_templates(tree)
    in_code = {n for each in tree.body for n in range(each.lineno, each.end_lineno or 0)}
    starts = [n for n, line in enumerate(lines) if _CELL.match(line) and n not in in_code]
    cells: list[str | ast.Module] = []
    for start, end in pairwise([0, *starts, len(lines)]):
        statements = [each for each in tree.body if start < each.lineno <= end]
        if start < end and start in starts and _MARKDOWN.search(lines[start]):
            cells.append(_markdown(lines[start + 1 : end]))
        elif statements:
            cells.append(ast.Module(statements, type_ignores=[]))
    return cells


def _markdown(lines: list[str]) -> str:
    """It is written as comments, or between triple quotes."""
    text = "\n".join(lines).strip("\n")
    if quoted := re.fullmatch(r"""(?s)[rR]?("{3}|'{3})(.*)\1\s*""", text):
        return quoted[2].strip("\n")
    return re.sub(r"(?m)^# ?", "", text)


def _refuse_computed_templates(tree: ast.Module) -> None:
    """An f-string as a template would let a user's label be read as Markdown."""
    for call in ast.walk(tree):
        if not isinstance(call, ast.Call) or not call.args:
            continue
        name = getattr(call.func, "attr", None) or getattr(call.func, "id", None)
        if name in _TAKE_TEMPLATES and any(
            isinstance(node, ast.JoinedStr) for node in ast.walk(call.args[0])
        ):
            raise PaperError(
                f"the template of {name}() is an f-string. "
                f'Pass values by name, so that they stay text: {name}("... {{x}}", x=x).',
                line=call.lineno,
            )


@contextmanager
def _drafting(draft: Draft, path: Path) -> Iterator[None]:
    """What the notebook prints goes to the job's log, and a change of folder ends with it."""
    printed, before = io.StringIO(), DRAFT.set(draft)
    try:
        with redirect_stdout(printed), redirect_stderr(printed), chdir(Path.cwd()):
            yield
    finally:
        DRAFT.reset(before)
        if said := printed.getvalue().strip():
            warnings.warn(f"{path.name} printed: {said}", stacklevel=1)


def _execute(cell: ast.Module, path: Path, names: dict[str, Any]) -> None:
    try:
        exec(compile(cell, path, "exec"), names)
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(path)]
        line = lines[-1] if lines else getattr(error, "lineno", None)
        raise PaperError(f"{type(error).__name__}: {error}", line=line) from error
