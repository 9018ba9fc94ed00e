"""A digest of the logic that a job runs, so that a change of code reruns it but a comment does not."""

import ast
import hashlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
# Found at run time by listing the folder, so no import statement leads to its modules.
_TAKEN_WHOLE = "mortflow.laws.catalogue"


def code_digest(*roots: str | Path) -> str:
    """Digest modules (by name) or files, and all that they import of this package."""
    waiting = [root if isinstance(root, Path) else _file_of(root) for root in roots]
    seen: set[Path] = set()
    while waiting:
        if (path := waiting.pop()) is not None and path not in seen:
            seen.add(path)
            waiting += _read(path)[1]
    return hashlib.sha256("".join(sorted(_read(path)[0] for path in seen)).encode()).hexdigest()


def _file_of(module: str) -> Path | None:
    top, *rest = module.split(".")
    path = _PACKAGE.joinpath(*rest)
    found = (file for file in (path / "__init__.py", path.with_suffix(".py")) if file.is_file())
    return next(found, None) if top == _PACKAGE.name else None


@cache
def _read(path: Path) -> tuple[str, list[Path | None]]:
    """A file's digest without comments and docstrings, and the files that it imports."""
    tree = ast.parse(path.read_bytes())
    modules = []
    for node in ast.walk(tree):
        modules += _imported(node)
        if isinstance(body := getattr(node, "body", None), list):
            body[:] = [statement for statement in body if not _is_docstring(statement)]
    files = [_file_of(module) for module in modules]
    if _TAKEN_WHOLE in modules:
        files += (_PACKAGE / "laws" / "catalogue").glob("*.py")
    return hashlib.sha256(ast.dump(tree).encode()).hexdigest(), files


def _imported(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom) and node.module:
        yield node.module
        yield from (f"{node.module}.{alias.name}" for alias in node.names)


def _is_docstring(statement: ast.AST) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)
