"""manifest.json: which job made each artefact, and from what. docs/results.md has the format.

Users keep these for years. A change that an older release would misread raises FORMAT, and
`parse_manifest` then goes on reading every earlier one.
"""

import json
from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError

from mortflow.errors import MortflowError
from mortflow.provenance.hashing import listing_hash

FORMAT = 1
MANIFEST = "manifest.json"
_SHORT = 12


class NewerFormatError(MortflowError):
    """A later release wrote this."""


def _inside(path: str) -> str:
    if {"", ".", ".."} & set(path.split("/")) or {"\\", ":", "\0"} & set(path):
        raise ValueError("it is not a path inside the run's folder")
    return path


_Inside = Annotated[str, AfterValidator(_inside)]


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, ser_json_inf_nan="strings")


class Code(_Stored):
    """What a job runs."""

    libraries: dict[str, str]
    files: dict[str, str]
    """A digest of each file's logic, which comments and layout do not enter."""

    @property
    def digest(self) -> str:
        return listing_hash(self.libraries | self.files)[:_SHORT]


class Artefact(_Stored):
    sha256: str
    bytes: int
    job: str


class Record(_Stored):
    """Everything that decided a job's artefacts."""

    rule: str
    settings: dict[str, Any]
    seed: int | None
    """None if the job's results cannot depend on it."""
    sources: dict[str, str]
    """The hash of each file that it read from outside the run."""
    vintage: str | None = None
    inputs: dict[str, str]
    """The hash of each file or folder that it read from other jobs."""
    code: str
    mortflow: str


class Manifest(_Stored):
    format: int = FORMAT
    run: str
    version: str = ""
    complete: bool = False
    """Whether these are all the results that the config asked for."""
    artefacts: dict[_Inside, Artefact]
    jobs: dict[str, Record]
    code: dict[str, Code]

    @property
    def results(self) -> dict[str, Artefact]:
        """What a version holds: all but the parts, whose content is in the studies' tables."""
        made = self.artefacts.items()
        return {path: each for path, each in made if self.jobs[each.job].rule != "study_part"}

    def text(self) -> str:
        return self.model_dump_json(indent=1) + "\n"


def merged(run: str, pieces: Iterable[Manifest], *, complete: bool) -> Manifest:
    """One manifest from those of single jobs. Its version is a digest of the results alone."""
    sections: dict[str, Any] = {"artefacts": {}, "jobs": {}, "code": {}}
    for piece in pieces:
        for name, section in sections.items():
            section.update(getattr(piece, name))
    ordered: dict[str, Any] = {name: dict(sorted(each.items())) for name, each in sections.items()}
    whole = Manifest(run=run, complete=complete, **ordered)
    version = listing_hash({path: each.sha256 for path, each in whole.results.items()})
    return whole.model_copy(update={"version": version[:_SHORT]})


def parse_manifest(content: bytes, place: str) -> Manifest:
    def damaged(cause: str) -> MortflowError:
        return MortflowError(f"this is no manifest of mortflow's, or {cause}.", place=place)

    try:
        stored = json.loads(content)
    except (ValueError, RecursionError):
        raise damaged("it is damaged: it is not JSON") from None
    number = stored.get("format") if isinstance(stored, dict) else None
    if type(number) is not int or number < 1:
        raise damaged("it has lost its `format`")
    if number > FORMAT:
        raise NewerFormatError(
            f"a newer mortflow wrote this, in format {number}; this one reads up to {FORMAT}.",
            place=place,
            remedy="Upgrade mortflow.",
        )
    try:
        manifest = Manifest.model_validate(stored)
    except ValidationError as error:
        raise damaged(f"it is damaged at {list(error.errors()[0]['loc'])}") from None
    jobs = {artefact.job for artefact in manifest.artefacts.values()}
    if jobs - set(manifest.jobs) or {job.code for job in manifest.jobs.values()} - set(
        manifest.code
    ):
        raise damaged("it is damaged: it names jobs or code that it does not describe")
    return manifest
