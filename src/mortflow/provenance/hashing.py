"""SHA-256 of files and folders."""

import hashlib
from collections.abc import Mapping
from pathlib import Path

_remembered: dict[tuple[int, ...], str] = {}


def file_hash(path: Path) -> str:
    """What `sha256sum` prints. An unchanged file is read once in a process."""
    stat = path.stat()
    key = (stat.st_dev, stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns)
    # A small file may be rewritten within one tick of the file system's clock.
    if key not in _remembered or stat.st_size < 1 << 20:
        with path.open("rb") as file:
            _remembered[key] = hashlib.file_digest(file, "sha256").hexdigest()
    return _remembered[key]


def listing_hash(hashes: Mapping[str, str]) -> str:
    """One hash for many named ones: that of the lines which `sha256sum` would print, by name."""
    lines = "".join(f"{hashes[name]}  {name}\n" for name in sorted(hashes))
    return hashlib.sha256(lines.encode(errors="backslashreplace")).hexdigest()


def files_under(path: Path) -> list[Path]:
    """A file itself, or those in a folder but for the hidden ones."""
    if not path.is_dir():
        return [path]
    found = (file for file in sorted(path.rglob("*")) if file.is_file())
    return [file for file in found if "/." not in f"/{file.relative_to(path).as_posix()}"]


def content_hash(path: Path) -> str:
    """The hash of a file, or of a folder's listing."""
    if not path.is_dir():
        return file_hash(path)
    return listing_hash({f.relative_to(path).as_posix(): file_hash(f) for f in files_under(path)})
