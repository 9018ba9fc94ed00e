"""Each distinct set of results, kept as results/versions/<run>-<version>.zip."""

import re
import shutil
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from mortflow.errors import MortflowError
from mortflow.provenance.manifest import MANIFEST, Artefact, Manifest
from mortflow.provenance.stored import VERSIONS, Stored, open_stored
from mortflow.tables.atomic import whole_file


def version_file(folder: Path, manifest: Manifest) -> Path:
    return folder.parent / VERSIONS / f"{folder.name}-{manifest.version}.zip"


def versions_of(folder: Path) -> list[Path]:
    """The versions of the run in `folder`, the last written first."""
    pattern = re.compile(re.escape(folder.name) + r"-[0-9a-f]{12}\.zip")
    found = (folder.parent / VERSIONS).glob("*.zip")
    own = [path for path in found if pattern.fullmatch(path.name)]
    return sorted(own, key=lambda path: path.stat().st_mtime, reverse=True)


def is_kept(folder: Path, manifest: Manifest) -> bool:
    """Whether this version's file exists and is intact."""
    with suppress(MortflowError):
        kept = open_stored(version_file(folder, manifest))
        same = kept.manifest.version == manifest.version
        return same and kept.manifest.complete >= manifest.complete and not kept.faults()
    return False


def not_yet_kept(folder: Path, artefacts: Mapping[str, Artefact]) -> set[str]:
    """Those of the artefacts that no version of this run holds intact."""
    left = set(artefacts)
    for path in versions_of(folder):
        if not left:
            break
        with suppress(MortflowError):
            kept = open_stored(path)
            held = {name: each.sha256 for name, each in kept.artefacts.items()}
            left = {n for n in left if held.get(n) != artefacts[n].sha256 or kept.fault(n)}
    return left


def keep(folder: Path, manifest: Manifest) -> Path:
    """Write the version of the results in `folder`, unless it is there."""
    path = version_file(folder, manifest)
    if is_kept(folder, manifest):
        return path
    with whole_file(path) as draft:
        with zipfile.ZipFile(draft, "w") as archive:
            archive.writestr(_entry(MANIFEST, 0), manifest.text())
            for name, artefact in manifest.results.items():
                entry = _entry(name, artefact.bytes)
                with (folder / name).open("rb") as source, archive.open(entry, "w") as member:
                    shutil.copyfileobj(source, member)
        for name, fault in Stored(draft, manifest).faults().items():
            place = str(folder / name)
            raise MortflowError(f"it {fault} during the run.", place=place, remedy="Run again.")
    return path


def _entry(name: str, size: int) -> zipfile.ZipInfo:
    """An entry with the earliest date that zip has, and nothing of this machine."""
    entry = zipfile.ZipInfo(name, date_time=(1980, 1, 1, 0, 0, 0))
    entry.compress_type, entry.file_size = zipfile.ZIP_DEFLATED, size
    entry.create_system, entry.external_attr = 3, 0o100644 << 16
    return entry
