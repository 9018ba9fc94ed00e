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

from mortflow.config.study import StudySettings
from mortflow.reports.pieces import PIECE, REQUEST, PaperError, Pieces
from mortflow.tables.results import Results

_TAKE_TEMPLATES = {"say", "abstract", "md"}
_LONGEST_SOCKET_FOLDER = 60
"""In bytes. A socket's whole path may have about a hundred."""


def run_notebook(path: Path, results: Results[StudySettings]) -> Pieces:
    source = path.read_text(encoding="utf-8")
    _refuse_computed_templates(source, path.name)
    notebook = jupytext.reads(source, fmt="py:percent")
    try:
        _execute(notebook, results)
    except CellExecutionError as error:
        raise PaperError(f"{path.name}: " + re.sub(r"\x1b\[[\d;]*m", "", str(error))) from None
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
                f"{place}, line {call.lineno}: the template of {name}() is an f-string. "
                f'Pass values by name, so that they stay text: {name}("... {{x}}", x=x).'
            )


def _execute(notebook: Any, results: Results[StudySettings]) -> None:
    request = {
        "run_folder": str(results.run_folder.resolve()),
        "name": results.name,
        "settings": results.settings.model_dump(mode="json", exclude_unset=True, by_alias=True),
        "seed": results.seed,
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
