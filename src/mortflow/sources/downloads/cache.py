"""Where downloaded files are kept, each with a record of when it came and from where."""

import json
from pathlib import Path

CACHE = Path("downloads")
"""In the working folder, with a folder for each source. Folders of data are never written to."""
RECORD = ".download.json"


def record_of(path: Path) -> Path:
    return path.with_name(path.name + RECORD)


def recorded_vintage(path: Path) -> str | None:
    """The vintage noted when the file was downloaded, if it was."""
    try:
        return str(json.loads(record_of(path).read_bytes())["vintage"])
    except (OSError, ValueError, KeyError, TypeError):
        return None
