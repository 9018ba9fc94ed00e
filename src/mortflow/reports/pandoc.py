"""Pandoc, and the tree of JSON in which it holds a document."""

import json
import os
import re
import subprocess
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from mortflow.reports.pieces import PaperError

Node = dict[str, Any]
"""An element: its type under "t" and its content under "c". Also a whole document."""

# Nothing raw passes through, and nothing that prose could trigger by accident.
_MARKDOWN = (
    "markdown-raw_html-raw_tex-raw_attribute-native_divs-native_spans-latex_macros"
    "-yaml_metadata_block-pandoc_title_block-fancy_lists-example_lists-auto_identifiers"
    "-implicit_figures-simple_tables-multiline_tables-subscript-superscript"
)


def parse(markdown: str, extensions: str = "") -> Node:
    # Wide columns keep pandoc from fixing the widths of a table whose source lines are long.
    document: Node = json.loads(
        _run(markdown, f"--from={_MARKDOWN}{extensions}", "--to=json", "--columns=9999")
    )
    return document


def with_references(document: Node, *bibliographies: Path) -> Node:
    """The document with its citations written out and its list of references filled."""
    options = ["--to=json", "--citeproc", "-Mlink-citations"]
    options += [f"--bibliography={file}" for file in bibliographies]
    cited: Node = json.loads(_run(json.dumps(document), "--from=json", *options))
    return cited


def write(document: Node, form: str, *options: str) -> str:
    return _run(json.dumps(document), "--from=json", f"--to={form}", "--wrap=none", *options)


def rewrite(tree: Any, change: Callable[[Node], list[Node] | None]) -> Any:
    """A copy in which elements, innermost first, are replaced by what `change` returns, if any."""
    if isinstance(tree, dict):
        return {key: rewrite(value, change) for key, value in tree.items()}
    if not isinstance(tree, list):
        return tree
    items: list[Any] = []
    for item in (rewrite(item, change) for item in tree):
        changed = change(item) if isinstance(item, dict) and "t" in item else None
        items.extend([item] if changed is None else changed)
    return items


def node(kind: str, *content: Any) -> Node:
    return {"t": kind, "c": content[0] if len(content) == 1 else list(content)}


def attributes(name: str = "", *classes: str, **pairs: str) -> list[Any]:
    return [name, list(classes), [list(pair) for pair in pairs.items()]]


def _run(source: str, *options: str) -> str:
    """Run the pandoc that is installed with the package, whatever other the machine has."""
    package = find_spec("pypandoc")
    assert package is not None and package.origin is not None
    folder = Path(package.origin).parent / "files"
    command = [str(folder / "pandoc"), f"--data-dir={folder}", "--fail-if-warnings", "--eol=lf"]
    undated = os.environ | {"SOURCE_DATE_EPOCH": "0"}
    done = subprocess.run(
        [*command, *options], input=source.encode(), capture_output=True, env=undated
    )
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip()
        maths = re.search(r"Could not convert TeX math\s+(.{1,30})", said)
        raise PaperError(
            f"pandoc: {said}", about=maths[1].split(", rendering")[0] if maths else None
        )
    return done.stdout.decode()
