"""Running a jupytext notebook and collecting what it says."""

import ast
import json
import os
import re
import tempfile
import warnings
from collections import defaultdict
from pathlib import Path
from typing import Any

import jupytext
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat.v4 import new_code_cell

from mortflow.config.study import StudySettings
from mortflow.reports.pieces import PIECE, REQUEST, PaperError, Pieces
from mortflow.tables.results import Results

_TAKE_TEMPLATES = {"say", "abstract", "md"}
_AS_PART_OF_ITS_FOLDER = """\
from mortflow.reports.paper import requested_kind
__package__, __spec__ = requested_kind().package(), None
del requested_kind"""
"""Lets a user's notebook write `from .settings import ...`, as the study's other files do."""
_LONGEST_SOCKET_FOLDER = 60
"""In bytes. A socket's whole path may have about a hundred."""


def run_notebook(path: Path, results: Results[StudySettings]) -> Pieces:
    try:
        source = path.read_text(encoding="utf-8-sig")
        _refuse_computed_templates(source, path.name)
    except UnicodeDecodeError:
        raise PaperError("this is not UTF-8 text. Save it as UTF-8.") from None
    except SyntaxError as error:
        raise PaperError(f"SyntaxError: {error.msg}", line=error.lineno) from None
    notebook = jupytext.reads(source, fmt="py:percent")
    if results.own_kind:
        notebook.cells.insert(0, new_code_cell(_AS_PART_OF_ITS_FOLDER))
    try:
        _execute(notebook, results)
    except CellExecutionError as error:
        said = re.sub(r"\x1b\[[\d;]*m", "", str(error))
        cause = f"{error.ename}: {error.evalue}" if results.own_kind else said
        raise PaperError(cause, line=_failing_line(source, notebook, said)) from None
    pieces: Pieces = defaultdict(list)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            pieces["body"].append(cell.source)
        for output in cell.get("outputs", ()):
            if piece := output.get("data", {}).get(PIECE):
                pieces[piece["role"]].append(piece["content"])
            elif output.output_type == "stream":
                warnings.warn(f"{path.name} printed: {output.text.strip()}", stacklevel=2)
    return pieces


def _failing_line(source: str, notebook: Any, traceback: str) -> int | None:
    """The innermost line of the notebook's own in IPython's traceback, as a line of its file."""
    starts, position = {}, 0
    for cell in notebook.cells:
        if cell.get("execution_count") and (found := source.find(cell.source, position)) >= 0:
            starts[str(cell.execution_count)] = source.count("\n", 0, found)
            position = found + len(cell.source)
    frames = re.findall(r"Cell In\[(\d+)\], line (\d+)", traceback)
    return next((starts[cell] + int(line) for cell, line in frames[::-1] if cell in starts), None)


def _refuse_computed_templates(source: str, place: str) -> None:
    """An f-string as a template would let a user's label be read as Markdown."""
    for call in ast.walk(ast.parse(source, place)):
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


def _execute(notebook: Any, results: Results[StudySettings]) -> None:
    request = {
        "run_folder": str(results.run_folder.resolve()),
        "name": results.name,
        "settings": results.settings.model_dump(mode="json", exclude_unset=True, by_alias=True),
        "seed": results.seed,
        "own_kind": results.own_kind and str(results.own_kind.resolve()),
        "formulas": dict(results.formulas),
    }
    has_sockets = os.name == "posix"
    too_long = has_sockets and len(os.fsencode(tempfile.gettempdir())) > _LONGEST_SOCKET_FOLDER
    with tempfile.TemporaryDirectory(dir="/tmp" if too_long else None) as name:
        scratch = Path(name)
        (scratch / "request.json").write_text(json.dumps(request), encoding="ascii")
        manager = AsyncKernelManager(
            # With no folders to search, the only kernel is this interpreter's.
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
            connection_file=str(scratch / "kernel.json"),
            **({"transport": "ipc", "ip": str(scratch / "socket")} if has_sockets else {}),
        )
        client = NotebookClient(
            notebook,
            manager,
            startup_timeout=600,
            iopub_timeout=600,
            raise_on_iopub_timeout=True,
            shutdown_kernel="immediate",
            extra_arguments=[
                "--HistoryManager.enabled=False",
                "--InteractiveShellApp.ignore_cwd=True",
            ],
        )
        own = {REQUEST: str(scratch / "request.json"), "IPYTHONDIR": name, "PYTHONHASHSEED": "0"}
        client.execute(env=os.environ | own, cleanup_kc=True)
