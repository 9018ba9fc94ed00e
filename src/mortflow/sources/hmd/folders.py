"""Find the HMD's files in a folder or zip, whichever of its layouts they are in."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from mortflow.errors import MortflowError
from mortflow.sources.files import head_text, members, place_of
from mortflow.sources.hmd.databases import ACRONYMS, code_of
from mortflow.sources.hmd.settings import ITEM
from mortflow.sources.hmd.text_format import parse_title

CODE = re.compile(r"[A-Z]{3}(?:[A-Z_]{1,5})?")
_NAME = re.compile(rf"(?:({CODE.pattern})[._])?({ITEM.pattern})\.txt(?:\.(?:gz|zip|bz2|xz))?")
_DEEPEST = 3


@dataclass(frozen=True)
class HmdFile:
    population: str
    item: str
    path: Path
    member: str | None = None

    @property
    def place(self) -> str:
        return place_of(self.path, self.member)


def is_collection(path: Path) -> bool:
    return path.is_dir() or (path.is_file() and len(members(path)) > 1)


def find_files(path: Path) -> dict[tuple[str, str], HmdFile]:
    """The files under `path` by population and item. Of two copies, the shallower and unpacked."""
    found: dict[tuple[str, str], HmdFile] = {}
    for file, member in _entries(path):
        name = PurePosixPath(file.as_posix(), member or "")
        if match := _NAME.fullmatch(name.name):
            population = match[1] or _folder_code(name, path) or identify(file, member).population
            found.setdefault((population, match[2]), HmdFile(population, match[2], file, member))
    return found


def identify(path: Path, member: str | None = None) -> HmdFile:
    """What one file holds, by its title."""
    title = parse_title(head_text(path, member, 4096))
    if title is None:
        raise MortflowError(
            "this is not an HMD file, which starts with a title such as "
            '"Denmark, Deaths (Lexis triangle)" and the header "Year Age ...".',
            place=place_of(path, member),
            remedy="For a table of your own, use `source: table`.",
        )
    name = PurePosixPath(path.absolute().as_posix(), member or "")
    match = _NAME.fullmatch(name.name)
    code = (match and match[1]) or code_of(title.country) or _folder_code(name, path)
    return HmdFile(code or title.country, title.item, path, member)


def _folder_code(name: PurePosixPath, root: Path) -> str | None:
    """The code in CODE/STATS/item.txt, or in CODE/item.txt below the folder that was named."""
    if name.parent.name == "STATS":
        folder = name.parent.parent.name.removesuffix(".zip")
    else:
        below = PurePosixPath(root.as_posix()) in name.parent.parents
        folder = name.parent.name.removesuffix(".zip") if below else ""
    return folder if CODE.fullmatch(folder) and folder not in ACRONYMS else None


def _entries(path: Path) -> Iterator[tuple[Path, str | None]]:
    """Files and the members of zips, breadth first."""
    level, archives = [path], []
    for _ in range(_DEEPEST + 2):
        folders = []
        for entry in level:
            if entry.is_dir():
                folders.append(entry)
            elif _NAME.fullmatch(entry.name):
                yield entry, None
            elif entry.suffix.lower() == ".zip" or (entry == path and entry.exists()):
                archives.append(entry)
        level = [entry for folder in folders for entry in _children(folder)]
    for archive in archives:
        yield from ((archive, member) for member in members(archive))


def _children(folder: Path) -> list[Path]:
    try:
        return sorted(entry for entry in folder.iterdir() if not entry.name.startswith("."))
    except OSError:
        return []
