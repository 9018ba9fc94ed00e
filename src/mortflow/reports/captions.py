"""The captions kept beside a study's figures."""

import json
from collections.abc import Mapping
from pathlib import Path

from mortflow.tables.atomic import write_text

CAPTIONS = "captions.json"


def write_captions(captions: Mapping[str, str], folder: Path) -> None:
    write_text(json.dumps(captions, indent=2, ensure_ascii=False) + "\n", folder / CAPTIONS)


def read_captions(folder: Path) -> dict[str, str]:
    """The plain caption of each figure in `folder`, by name, in the order of drawing."""
    captions: dict[str, str] = json.loads((folder / CAPTIONS).read_bytes())
    return captions
