"""What code a job runs, such that a change of logic shows but a comment does not."""

import ast
import hashlib
import json
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from importlib import metadata
from pathlib import Path

from mortflow import _HOMES
from mortflow.bundle import PUBLISHED, ROOT
from mortflow.provenance.manifest import Code
from mortflow.tables.atomic import write_text

PACKAGE = Path(__file__).resolve().parents[1]
CATALOGUE = PACKAGE / "laws" / "catalogue"

# The libraries whose version can change an artefact's bytes, by the name that brings them in.
_LIBRARIES = {
    "jinja2": ("jinja2",),
    "matplotlib": ("matplotlib", "numpy"),
    "numpy": ("numpy",),
    "openpyxl": ("openpyxl",),
    "pandas": ("pandas", "numpy"),
    "pyarrow": ("pyarrow",),
    "pypandoc": ("pypandoc-binary",),
    "pymort": ("pymort",),
    "pyreadstat": ("pyreadstat",),
    "python_calamine": ("python-calamine",),
    "rdata": ("rdata",),
    "scipy": ("scipy", "numpy"),
    "statsmodels": ("statsmodels", "scipy", "numpy"),
    "typst": ("typst",),
    "xlrd": ("xlrd",),
}
# These keep the books and decide no result.
_NOT_FOLLOWED = (
    "mortflow.provenance",
    "mortflow.runs.receipts",
    "mortflow.runs.logs",
    "mortflow.runs.warm_start",
)
# These look up only the laws that a study names, whose files the caller gives. Whatever else
# uses the registry may reach any law.
_LOOK_UP_NAMED_LAWS = (
    PACKAGE / "runs" / "study_spec.py",
    PACKAGE / "sources" / "law_files.py",
    PACKAGE / "reports" / "paper.py",
)
_CELL = re.compile(r"^(?=# ?%%)", re.MULTILINE)
_MARKDOWN = re.compile(r"# ?%%.*\[(markdown|md)\]")

_parsed: dict[str, tuple[str, list[str]]] = {}
"""The digest and the imports of Python files, by a hash of their content."""


@contextmanager
def remembering_digests(file: Path) -> Iterator[None]:
    """Parse no file that an earlier process did. Nothing is lost if `file` is."""
    method = _digest(Path(__file__).read_bytes() + f"{sys.version} {_HOMES}".encode())
    with suppress(OSError, ValueError, LookupError, TypeError):
        _parsed.update(json.loads(file.read_bytes())[method])
    known = len(_parsed)
    yield
    if len(_parsed) > known:
        with suppress(OSError):
            write_text(json.dumps({method: _parsed}), file)


def code_of(*roots: str | Path, own_kinds: Sequence[Path] = ()) -> Code:
    """Modules (by name) and files, with all that they import of this package and its libraries."""
    waiting = [root if isinstance(root, Path) else _file_of(root) for root in roots]
    files: dict[Path, tuple[str, str]] = {}
    libraries: set[str] = set()
    while waiting:
        if (path := waiting.pop()) is None or path in files:
            continue
        home = next((folder for folder in own_kinds if path.is_relative_to(folder)), None)
        notebook = _name(path).startswith("notebooks/") or (home and path == home / "notebook.py")
        digest, modules = _read(path, path.read_bytes(), bool(notebook))
        files[path] = (path.relative_to(home.parent).as_posix() if home else _name(path)), digest
        waiting += _reached(path, modules)
        libraries.update(*(_LIBRARIES.get(name.partition(".")[0], ()) for name in modules))
    versions = {"python": "{}.{}".format(*sys.version_info)}
    versions |= {name: installed(name) for name in sorted(libraries)}
    named: dict[str, str] = {}
    for name, digest in sorted(files.values()):
        named[name] = named.get(name, "") + digest  # two files of a user's may share a name
    return Code(libraries=versions, files=named)


@cache
def installed(distribution: str) -> str:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return "unknown"


def _reached(path: Path, modules: frozenset[str]) -> Iterator[Path | None]:
    yield from (_file_of(name) for name in modules if not name.startswith(_NOT_FOLLOWED))
    yield from (_beside(path, name) for name in modules if name.startswith("."))
    own = _is_a_users(path) and "mortflow" in modules
    if own or ("mortflow.laws.registry" in modules and path not in _LOOK_UP_NAMED_LAWS):
        yield from CATALOGUE.glob("*.py")
    if "mortflow.tables.published" in modules:
        yield from PUBLISHED.glob("*.csv")


def _beside(path: Path, module: str) -> Path | None:
    """The file of a relative import, as in a user's study."""
    inner = module.lstrip(".")
    folder = path.parents[min(len(module) - len(inner), len(path.parents)) - 1]
    return _python_file(folder.joinpath(*inner.split("."))) if inner else None


def _public_homes(tree: ast.AST) -> Iterator[str]:
    """The modules behind the public names that a user's file mentions, which load on first use."""
    for node in ast.walk(tree):
        name = node.attr if isinstance(node, ast.Attribute) else getattr(node, "name", None)
        if name in _HOMES:
            yield f"{PACKAGE.name}.{_HOMES[name]}"


def _is_a_users(path: Path) -> bool:
    return _name(path) == path.name


@cache
def _name(path: Path) -> str:
    """A name that is the same in a checkout and an installed package, wherever they are."""
    for folder in ("scripts", "notebooks", "workflow/report", "data/published"):
        if path.is_relative_to(ROOT / folder):
            return path.relative_to(ROOT).as_posix()
    inside = path.is_relative_to(PACKAGE)
    return path.relative_to(PACKAGE.parent).as_posix() if inside else path.name


@cache
def _file_of(module: str) -> Path | None:
    top, *rest = module.split(".")
    if top != PACKAGE.name:
        return None
    return _python_file(PACKAGE.joinpath(*rest))


def _python_file(path: Path) -> Path | None:
    files = (path / "__init__.py", path.with_suffix(".py"))
    return next((file for file in files if file.is_file()), None)


@cache
def _read(path: Path, content: bytes, notebook: bool) -> tuple[str, frozenset[str]]:
    """A file's digest, and the modules that it imports."""
    content = content.replace(b"\r\n", b"\n")
    users = _is_a_users(path)
    if path.suffix == ".bib" or (path.suffix != ".py" and not users):
        return _digest(content), frozenset()
    key = f"{hashlib.sha256(content).hexdigest()} {notebook} {users}"
    if key not in _parsed:
        digest, modules = _parse(content, notebook=notebook, users=users)
        _parsed[key] = digest, sorted(modules)
    return _parsed[key][0], frozenset(_parsed[key][1])


def _parse(content: bytes, *, notebook: bool, users: bool) -> tuple[str, frozenset[str]]:
    try:
        tree = ast.parse(content)
    except (SyntaxError, ValueError):
        return _digest(content), frozenset()  # the job that runs it will say what is wrong
    modules = frozenset(_strip(tree))
    if PACKAGE.name in modules and users:
        modules |= frozenset(_public_homes(tree))
    logic = ast.unparse(tree)
    if notebook:
        logic += _prose(content.decode())
    return _digest(logic.encode(errors="backslashreplace")), modules


def _strip(node: ast.AST) -> Iterator[str]:
    """Remove the statements that do nothing at run time, and yield the imports."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        module = "." * node.level + (node.module or "")
        yield module
        yield from (f"{module}{'.' if node.module else ''}{alias.name}" for alias in node.names)
    for block in ("body", "orelse", "finalbody", "handlers", "cases"):
        statements = getattr(node, block, [])
        statements[:] = [statement for statement in statements if not _idle(statement)]
        for statement in statements:
            yield from _strip(statement)


def _idle(statement: ast.AST) -> bool:
    if isinstance(statement, ast.If):
        return getattr(statement.test, "id", "") == "TYPE_CHECKING" and not statement.orelse
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def _prose(notebook: str) -> str:
    """Markdown cells, which Python takes for comments, in their places among the code cells."""
    kept = []
    for cell in _CELL.split(notebook):
        code = re.sub(r"(?m)^\s*#.*", "", cell).strip()
        kept.append(cell.strip() if _MARKDOWN.match(cell) else "code" if code else "")
    return "\n".join(filter(None, kept))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]
