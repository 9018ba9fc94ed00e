"""The one place where input is opened: plain or packed, whole or streamed, within stated limits.

Packing is recognised from the content, never from the name. A zip that holds one file stands for
that file; `member` chooses among several. A workbook is a zip too, and is left as it is.
"""

import bz2
import codecs
import gzip
import io
import lzma
import re
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any

from mortflow.errors import MortflowError
from mortflow.suggestions import suggest

MEGABYTE = 2**20
LARGEST_WHOLE = 512 * MEGABYTE
"""Unpacked bytes of a file that is read into memory."""
LARGEST_STREAMED = 32 * 1024 * MEGABYTE
"""Unpacked bytes of a file that is read piece by piece."""
MOST_LAYERS = 3
"""Archives inside archives."""
MOST_EXPANSION = 500
"""Unpacked over packed size, beyond the first 64 MB. Tables reach about 10."""

_ANY_EXPANSION_UP_TO = 64 * MEGABYTE
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_UNPACKERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ\x00": lzma.open,
}
_PACKED_ENDINGS = re.compile(r"(\.(gz|zip|bz2|xz))+$", re.IGNORECASE)
_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype"}
# zipfile raises RuntimeError for a password or an unknown method, ValueError for a bad offset.
_DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zlib.error, lzma.LZMAError)
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}
_WEB_PAGE = re.compile(
    r"\s*+(?><[?]xml.*?>\s*|<!--.*?-->\s*)*+<(!doctype\s+html|html|head|body|meta|script|title)\b",
    re.IGNORECASE | re.DOTALL,
)


def place_of(path: Path, member: str | None = None) -> str:
    """How messages name a file."""
    return f"{path}, {member}" if member else str(path)


def plain_name(path: Path, member: str | None = None) -> str:
    """The file's own name without .gz, .zip and the like."""
    return _PACKED_ENDINGS.sub("", PurePosixPath(member).name if member else path.name)


def members(path: Path) -> list[str]:
    """The files in a zip archive, in order of name. Empty for any other file, and for workbooks."""
    with _open(path) as file, _damage_reported(str(path)):
        if not file.read(4).startswith(_ZIP):
            return []
        with zipfile.ZipFile(file) as archive:
            return [] if _is_workbook(archive) else _names(archive)


@contextmanager
def open_stream(
    path: Path, member: str | None = None, *, limit: int = LARGEST_STREAMED
) -> Iterator[io.BufferedReader]:
    """The unpacked bytes. Reading raises MortflowError on damage, or past `limit` bytes."""
    place = place_of(path, member)
    with ExitStack() as stack:
        file = stack.enter_context(_open(path))
        size = path.stat().st_size
        with _damage_reported(place):
            inner = _unpack(file, member, place, stack)
        if inner is file and size > limit:
            raise too_large(place, limit)
        limit = min(limit, max(size * MOST_EXPANSION, _ANY_EXPANSION_UP_TO))
        guarded: Any = _Guarded(inner, place, limit)
        stream = stack.enter_context(io.BufferedReader(guarded, 2**16))
        _refuse_non_data(stream.peek(4096)[:4096], place)
        yield stream


def read_bytes(path: Path, member: str | None = None) -> bytes:
    with open_stream(path, member, limit=LARGEST_WHOLE) as stream:
        return stream.read()


def read_text(path: Path, member: str | None = None) -> str:
    """The whole file as text, with no byte-order mark and each line ended by a line feed."""
    return decode(read_bytes(path, member), place_of(path, member))


def head(path: Path, member: str | None = None, size: int = 2**16) -> bytes:
    """The first unpacked bytes, for recognising a format."""
    with open_stream(path, member) as stream:
        return stream.read(size)


def head_text(path: Path, member: str | None = None, size: int = 2**16) -> str:
    """The start of the file as text, for recognising a format. Binary content is no error."""
    return _plain_lines(_loosely_decoded(head(path, member, size)))


def encoding_of(content: bytes) -> str:
    """What a byte-order mark or UTF-16's zero bytes show; else UTF-8, or failing that cp1252."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:512]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if len(start) >= 4 and high_bytes.count(0) > 0.7 * len(high_bytes):
            return encoding
    try:
        content.isascii() or codecs.getincrementaldecoder("utf-8")().decode(content)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def decode(content: bytes, place: str, encoding: str | None = None) -> str:
    """Unless an encoding is given, bytes that are not UTF-8 are taken as Windows-1252."""
    remedy = "Save the table as CSV in UTF-8, as an Excel workbook or as Parquet."
    tried = encoding or encoding_of(content)
    try:
        if encoding is None and tried == "cp1252":
            text = content.decode(errors="surrogateescape").translate(_STRAY_BYTES)
        else:
            text = content.decode(tried)
    except (UnicodeError, LookupError):
        cause = f"the file is not text in the encoding {tried}, or it is cut short."
        raise MortflowError(cause, place=place, remedy=remedy) from None
    if "\x00" in text:
        raise MortflowError("the file holds binary data, not text.", place=place, remedy=remedy)
    return _plain_lines(text)


def refuse_oversized(archive: zipfile.ZipFile, packed: int, place: str) -> None:
    """Apply the limits to an archive, such as a workbook, that a library will unpack."""
    limit = min(LARGEST_WHOLE, max(packed * MOST_EXPANSION, _ANY_EXPANSION_UP_TO))
    if sum(entry.file_size for entry in archive.infolist()) > limit:
        raise too_large(place, limit)


@contextmanager
def failure_reported(cause: str, place: str, remedy: str) -> Iterator[None]:
    """Libraries raise all manner of errors on a damaged file, and warn of unused features."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except MortflowError:
        raise
    except Exception as error:
        raise MortflowError(cause, place=place, remedy=remedy) from error


class _Guarded(io.RawIOBase):
    """Counts what is unpacked, whatever size the archive declares."""

    def __init__(self, inner: IO[bytes], place: str, limit: int) -> None:
        self._inner, self._place, self._limit, self._count = inner, place, limit, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        piece = self._next(len(buffer))
        buffer[: len(piece)] = piece
        return len(piece)

    def readall(self) -> bytes:
        return b"".join(iter(lambda: self._next(MEGABYTE), b""))

    def _next(self, size: int) -> bytes:
        with _damage_reported(self._place):
            piece = self._inner.read(size)
        self._count += len(piece)
        if self._count > self._limit:
            raise too_large(self._place, self._limit)
        return piece


def _open(path: Path) -> IO[bytes]:
    place = str(path)
    try:
        if path.is_file():
            return path.open("rb")
        if path.is_dir():
            raise MortflowError("this is a folder.", place=place, remedy="Name a file in it.")
        if path.exists():
            cause = "this is a pipe or a device, which cannot be read twice."
            raise MortflowError(cause, place=place, remedy="Save the data to a file first.")
        near = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
    except OSError as error:
        cause = f"the file cannot be read ({error.strerror})."
        raise MortflowError(cause, place=place, remedy="Check its permissions.") from None
    hint = suggest(path.name, near)
    remedy = hint if hint.startswith("Did you mean") else "Check the name and the folder."
    raise MortflowError("there is no such file.", place=place, remedy=remedy)


def _unpack(stream: IO[bytes], member: str | None, place: str, stack: ExitStack) -> IO[bytes]:
    for layer in range(MOST_LAYERS + 1):
        start = stream.read(8)
        stream.seek(0)
        unpacker = next((f for magic, f in _UNPACKERS.items() if start.startswith(magic)), None)
        if unpacker is not None:
            stream = stack.enter_context(unpacker(stream))
        elif start.startswith(_ZIP):
            if layer:  # a zip is read from its end, so an inner one is taken out first
                stream = io.BytesIO(_Guarded(stream, place, _ANY_EXPANSION_UP_TO).readall())
            archive = stack.enter_context(zipfile.ZipFile(stream))
            if _is_workbook(archive):
                stream.seek(0)
                return stream
            stream, member = (
                stack.enter_context(archive.open(_chosen(archive, member, place))),
                None,
            )
        elif member is not None:
            raise MortflowError("the file is not a zip archive.", place=place)
        else:
            return stream
    raise MortflowError(
        f"archives are nested more than {MOST_LAYERS} deep.",
        place=place,
        remedy="Unpack the file and name the table inside it.",
    )


def _chosen(archive: zipfile.ZipFile, member: str | None, place: str) -> str:
    names = _names(archive)
    if member in names or (member is None and len(names) == 1):
        return member or names[0]
    if member is not None:
        cause, remedy = "the archive holds no such file.", suggest(member, names[:1000])
    elif names:
        shown = ", ".join(names[:5]) + (", ..." if len(names) > 5 else "")
        cause = f"the archive holds {len(names):,} files ({shown})."
        remedy = "Unpack it and name the one to read."
    else:
        cause, remedy = "the archive is empty.", "Download or pack it again."
    raise MortflowError(cause, place=place, remedy=remedy)


def _names(archive: zipfile.ZipFile) -> list[str]:
    """Without folders, and without the hidden files that macOS adds."""
    names = (name for name in archive.namelist() if not name.endswith("/"))
    return sorted(name for name in names if not PurePosixPath(name).name.startswith("."))


def _is_workbook(archive: zipfile.ZipFile) -> bool:
    return not _WORKBOOK_PARTS.isdisjoint(archive.namelist())


def _refuse_non_data(start: bytes, place: str) -> None:
    text = _loosely_decoded(start).removeprefix("\ufeff")
    if not text.strip() and len(start) < 4096:
        raise MortflowError("the file is empty.", place=place, remedy="Save or download it again.")
    if _WEB_PAGE.match(text):
        raise MortflowError(
            "this is a web page, not data; if it was downloaded, the login probably failed.",
            place=place,
            remedy="Sign in and download the file again, or save the page's table as CSV.",
        )


def _loosely_decoded(start: bytes) -> str:
    return start.decode(encoding_of(start), errors="replace")


def _plain_lines(text: str) -> str:
    """Old DOS programs end a file with Ctrl-Z."""
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


@contextmanager
def _damage_reported(place: str) -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, *_DAMAGE) as error:
        locked = "password" in str(error)
        raise MortflowError(
            "the archive needs a password." if locked else "the file is damaged or cut short.",
            place=place,
            remedy="Unpack it first." if locked else "Download or copy it again.",
        ) from error


def too_large(place: str, limit: int) -> MortflowError:
    return MortflowError(
        f"the content exceeds {limit // MEGABYTE:,} MB, the limit for this file.",
        place=place,
        remedy="Unpack it if it is packed, and keep only the rows and columns that you need.",
    )
