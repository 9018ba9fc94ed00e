"""What a paper says, kept as report.json for the index, manuscripts and LaTeX."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from mortflow.tables.atomic import write_text

DIGEST = "report.json"


@dataclass(frozen=True)
class Headline:
    """A number that someone may want to quote."""

    name: str
    value: float | str | None
    text: str
    meaning: str


@dataclass(frozen=True)
class ShownTable:
    """A table as the paper shows it. Caption, header and cells are Markdown."""

    name: str
    caption: str
    header: list[str]
    align: str
    """A letter for each column: "l" or "r"."""
    rows: list[list[str]]


@dataclass(frozen=True)
class Digest:
    title: str
    simulated: bool
    findings: list[str]
    numbers: list[Headline]
    tables: list[ShownTable]
    citations: list[str]
    abstract: str = ""
    body: str = ""
    """Markdown, like `abstract`, for a manuscript to quote."""
    labels: dict[str, str] = field(default_factory=dict)
    formulas: dict[str, str] = field(default_factory=dict)


def write_digest(digest: Digest, folder: Path) -> None:
    text = json.dumps(asdict(digest), indent=1, ensure_ascii=False, allow_nan=False)
    write_text(text + "\n", folder / DIGEST)


def has_paper(folder: Path) -> bool:
    return (folder / DIGEST).is_file()


def read_digest(folder: Path) -> Digest:
    fields = json.loads((folder / DIGEST).read_bytes())
    fields["numbers"] = [Headline(**number) for number in fields["numbers"]]
    fields["tables"] = [ShownTable(**table) for table in fields["tables"]]
    return Digest(**fields)
