"""Find a kind of study, built in or a user's own, and import each file only when it is needed."""

import ast
import hashlib
import importlib
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import module_from_spec
from pathlib import Path
from types import CodeType
from typing import TYPE_CHECKING, Any, cast

from mortflow.bundle import MANUAL, ROOT
from mortflow.config.study import Part, StudySettings
from mortflow.errors import MortflowError
from mortflow.own_code import blamed

if TYPE_CHECKING:
    from mortflow.studies.contract import Check, Compute, Draw, Summarise

_STUDIES = Path(__file__).resolve().parent
_OWN_PACKAGE = "mortflow_kind_"
_FILES = {
    "Settings": ("settings.py",),
    "check": ("suitability.py",),
    "compute": ("parts.py",),
    "summarise": ("tables.py",),
    "draw": ("figures.py", "figures/drawing.py"),
}
"""Where each member of the contract may be."""


@dataclass(frozen=True)
class Kind:
    folder: Path

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def own(self) -> bool:
        """Whether it is a user's."""
        return self.folder.parent != _STUDIES

    @property
    def notebook(self) -> Path:
        return self.folder / "notebook.py" if self.own else ROOT / "notebooks" / f"{self.name}.py"

    @property
    def settings(self) -> type[StudySettings]:
        with self.answering_for("Settings"):
            model = self._member("Settings")
            if not (isinstance(model, type) and issubclass(model, StudySettings)):
                raise TypeError("Settings must be a subclass of mortflow.StudySettings")
        return model

    @property
    def check(self) -> "Check[StudySettings]":
        return self._member("check") if self.file("check") else lambda study: None

    @property
    def compute(self) -> "Compute[StudySettings, Part]":
        return cast("Compute[StudySettings, Part]", self._table_maker("compute"))

    @property
    def summarise(self) -> "Summarise[StudySettings]":
        return cast("Summarise[StudySettings]", self._table_maker("summarise"))

    @property
    def draw(self) -> "Draw[StudySettings]":
        return cast("Draw[StudySettings]", self._member("draw"))

    def file(self, member: str) -> Path | None:
        """The file that defines one member of the contract, if this kind has it."""
        files = (self.folder / name for name in _FILES[member])
        return next((file for file in files if file.is_file()), None)

    def required_file(self, member: str) -> Path:
        if file := self.file(member):
            return file
        raise MortflowError(
            f"there is no such file, and the study needs its `{member}`.",
            place=str(self.folder / _FILES[member][0]),
            remedy="`mortflow new study NAME` writes a working example; "
            f"see {MANUAL / 'own-work.md'}.",
        )

    def package(self) -> str:
        """The name under which its files import one another."""
        if not self.own:
            return f"{__package__}.{self.name}"
        name = f"{_OWN_PACKAGE}{hashlib.sha256(bytes(self.folder)).hexdigest()[:12]}"
        place = [str(self.folder.resolve())]
        if getattr(sys.modules.get(name), "__path__", None) != place:
            for loaded in [each for each in sys.modules if each.partition(".")[0] == name]:
                del sys.modules[loaded]
            spec = ModuleSpec(name, None, is_package=True)
            spec.submodule_search_locations = place
            sys.modules[name] = module_from_spec(spec)
        if _OwnFiles not in sys.meta_path:
            sys.meta_path.insert(0, _OwnFiles)
        return name

    @contextmanager
    def answering_for(self, member: str) -> Iterator[None]:
        """Make a mistake in a user's study a message that names their file and line.

        If none of their lines raised it, the member gave something that cannot be used.
        """
        try:
            yield
        except (Exception, SystemExit) as error:
            file = self.file(member)
            if not self.own or file is None or isinstance(error, _Placed):
                raise
            mistake = blamed(error, self.folder, f"{file}, line {_line_of(member, file)}")
            raise _Placed(str(mistake)) if mistake else error from None

    def _table_maker(self, name: str) -> Any:
        make = self._member(name)
        return (lambda study, more: _with_row_labels(make(study, more))) if self.own else make

    def _member(self, name: str) -> Any:
        file = self.required_file(name)
        inside = ".".join(file.relative_to(self.folder).with_suffix("").parts)
        module = importlib.import_module(f"{self.package()}.{inside}")
        if not hasattr(module, name):
            raise _Placed(f"it defines no `{name}`.", place=str(file))
        return getattr(module, name)


class _OwnFiles(SourceFileLoader):
    """Imports a user's files from their text, which is what a receipt records.

    Python's cached bytecode overlooks an edit that keeps a file's size and its time to the second.
    """

    @classmethod
    def find_spec(cls, name: str, path: Sequence[str] | None, _: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name.startswith(_OWN_PACKAGE) else None
        if spec and isinstance(spec.loader, SourceFileLoader):
            spec.loader = cls(name, spec.loader.path)
        return spec

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)


def _with_row_labels(tables: Any) -> Any:
    """A table is written without its index, where `groupby` leaves what a user's rows are."""
    import pandas as pd

    def flat(table: Any) -> Any:
        if not isinstance(table, pd.DataFrame) or table.empty:
            return table
        if table.columns.nlevels > 1:
            table = table.set_axis(
                ["_".join(filter(None, map(str, each))) for each in table.columns.to_flat_index()],
                axis=1,
            )
        names = table.index.names
        lost = [name for name in names if name is not None and name not in table.columns]
        if names == [None] and not pd.api.types.is_integer_dtype(table.index):
            return table.reset_index()
        return table.reset_index(lost) if lost else table

    return (
        {name: flat(each) for name, each in tables.items()} if isinstance(tables, dict) else tables
    )


class _Placed(MortflowError):
    """It already names the user's file."""


def _line_of(member: str, file: Path) -> int:
    try:
        statements = ast.parse(file.read_bytes()).body
    except (SyntaxError, ValueError):
        return 1
    return next((each.lineno for each in statements if getattr(each, "name", "") == member), 1)


BUILT_IN = {file.parent.name: Kind(file.parent) for file in sorted(_STUDIES.glob("*/settings.py"))}


def find_kind(name: str, own_folder: str | Path | None = None) -> Kind:
    return Kind(Path(own_folder)) if own_folder else BUILT_IN[name]


def own_kind(folder: Path) -> Kind:
    """A folder that the config names under `kinds`, with what every study must have."""
    if not folder.is_dir():
        remedy = "A relative path starts from the working folder. `mortflow new study` makes one."
        raise MortflowError("there is no such folder.", place=str(folder), remedy=remedy)
    kind = Kind(folder if folder.name not in ("", "..") else folder.resolve())
    kind.required_file("Settings")
    kind.required_file("summarise")
    return kind
