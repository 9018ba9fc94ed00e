"""The captions kept beside a study's figures. Light to import, since a rule's `params` name it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from mortflow.tables.atomic import write_text

CAPTIONS = "captions.json"


def write_captions(captions: Mapping[str, str], folder: Path) -> None:
    write_text(json.dumps(captions, indent=2, ensure_ascii=False) + "\n", folder / CAPTIONS)


def read_captions(folder: Path) -> dict[str, str]:
    """The plain caption of each figure in `folder`, by name, in the order of drawing."""
    if not folder.exists():
        return {}
    captions: dict[str, str] = json.loads((folder / CAPTIONS).read_bytes())
    return captions


@dataclass(frozen=True)
class RunCaptions:
    """Lets `snakemake --report` look up captions, which do not exist when the rules are read."""

    run_folder: str

    def of(self, study: str, figure: str) -> str:
        return read_captions(Path(self.run_folder, study, "figures"))[figure]
