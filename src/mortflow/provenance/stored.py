"""A set of results, in a run's folder or in a version's zip file, and whether it is intact."""

import hashlib
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from mortflow.errors import MortflowError
from mortflow.provenance.hashing import files_under
from mortflow.provenance.manifest import (
    MANIFEST,
    Artefact,
    Manifest,
    NewerFormatError,
    merged,
    parse_manifest,
)
from mortflow.suggestions import suggest

RESULTS = Path("results")
VERSIONS = "versions"

_LARGEST_MANIFEST = 1 << 27
_UNREADABLE = (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error)
_NOT_RESULTS = ("logs/", "benchmarks/", MANIFEST)


@dataclass(frozen=True)
class Stored:
    path: Path
    manifest: Manifest

    @property
    def name(self) -> str:
        return f"{self.manifest.run}-{self.manifest.version}"

    @property
    def artefacts(self) -> dict[str, Artefact]:
        """What should be here."""
        return self.manifest.artefacts if self.path.is_dir() else self.manifest.results

    def read(self, name: str) -> bytes:
        with _member(self.path, name) as file:
            return file.read()

    def require_intact(self) -> None:
        for name, fault in self.faults().items():
            raise MortflowError(
                f"{name} {fault}, so the manifest no longer describes these results.",
                place=str(self.path),
                remedy="`mortflow verify` lists every such file. `mortflow run` restores a run's.",
            )

    def fault(self, name: str) -> str | None:
        expected = self.manifest.artefacts[name]
        digest, size = hashlib.sha256(), 0
        try:
            with _member(self.path, name) as file:
                while size <= expected.bytes and (chunk := file.read(1 << 20)):
                    digest.update(chunk)
                    size += len(chunk)
        except (KeyError, FileNotFoundError):
            return "is missing"
        except _UNREADABLE:
            return "cannot be read"
        return (
            None
            if (digest.hexdigest(), size) == (expected.sha256, expected.bytes)
            else "has changed"
        )

    def faults(self) -> dict[str, str]:
        """What is wrong with each file that is not as its job left it."""
        found = {name: fault for name in self.artefacts if (fault := self.fault(name))}
        listed = merged(self.manifest.run, [self.manifest], complete=False)
        if listed.version != self.manifest.version:
            found[MANIFEST] = "has changed: its hashes are not those of its version"
        return found

    def unlisted(self) -> list[str]:
        """Files that no job made."""
        if self.path.is_dir():
            names = [file.relative_to(self.path).as_posix() for file in files_under(self.path)]
        else:
            with zipfile.ZipFile(self.path) as archive:
                names = [name for name in archive.namelist() if not name.endswith("/")]
        known = self.manifest.artefacts
        return [name for name in names if name not in known and not name.startswith(_NOT_RESULTS)]


def open_stored(path: Path) -> Stored:
    try:
        with _member(path, MANIFEST) as file:
            content = file.read(_LARGEST_MANIFEST)
    except (KeyError, FileNotFoundError):
        raise MortflowError(
            f"there is no {MANIFEST} in it.",
            place=str(path),
            remedy="Name one run, such as results/default, or a zip file in results/versions. "
            "A run has a manifest once `mortflow run` has finished all of it.",
        ) from None
    except _UNREADABLE:
        cause = "this is neither a run's folder nor a version's zip file, or it is damaged."
        raise MortflowError(cause, place=str(path)) from None
    return Stored(path, parse_manifest(content, str(path / MANIFEST)))


def last_manifest(folder: Path) -> Manifest | None:
    """That of the last complete run. Results of a newer release are not ours to replace."""
    try:
        return open_stored(folder).manifest
    except NewerFormatError:
        raise
    except MortflowError:
        return None


def find_stored(name: str) -> Stored:
    """By its path, a run's name, or a version with or without the run's name; a start will do."""
    given = Path(name).expanduser()
    if given.name == MANIFEST:
        given = given.parent
    paths = [given, RESULTS / name, RESULTS / VERSIONS / name, RESULTS / VERSIONS / f"{name}.zip"]
    existing = [path for path in paths if path.exists()]
    if existing:
        return open_stored(max(existing, key=lambda path: (path / MANIFEST).is_file()))
    versions = sorted((RESULTS / VERSIONS).glob("*.zip"))
    matches = [
        path
        for path in versions
        if path.stem.startswith(name) or path.stem.rpartition("-")[2].startswith(name)
    ]
    if len(matches) == 1:
        return open_stored(matches[0])
    if matches:
        remedy = f"Say which: {', '.join(path.stem for path in matches)}."
        raise MortflowError("several versions start like this.", place=name, remedy=remedy)
    known = [*(folder.name for folder in run_folders()), *(path.stem for path in versions)]
    remedy = suggest(name, known) if known else "Give a path, or work in the folder with results/."
    raise MortflowError("there is no such run or version.", place=name, remedy=remedy)


def run_folders() -> list[Path]:
    found = sorted(RESULTS.glob("[!.]*"))
    return [folder for folder in found if folder.is_dir() and folder.name != VERSIONS]


@contextmanager
def _member(path: Path, name: str) -> Iterator[IO[bytes]]:
    if path.is_dir():
        with (path / name).open("rb") as file:
            yield file
    else:
        with zipfile.ZipFile(path) as archive, archive.open(name) as member:
            yield member
