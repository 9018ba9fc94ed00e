"""Write files for a user to start from, never over their own."""

from collections.abc import Mapping
from pathlib import Path

from mortflow import bundle
from mortflow.errors import MortflowError
from mortflow.tables.atomic import write_bytes

STARTER_PROJECT = {
    "config.yaml": bundle.ROOT / "workflow" / "starter.yaml",
    "example.csv": bundle.PUBLISHED / "ssdi1893-life-table.csv",
}


def write_new(files: Mapping[Path, bytes], remedy: str) -> None:
    """`remedy` says what to do if one of them exists."""
    for path in files:
        if path.exists() or path.is_symlink():
            cause = "this file exists, so nothing was written."
            raise MortflowError(cause, place=str(path), remedy=remedy)
    for path, content in files.items():
        try:
            write_bytes(content, path)
        except OSError as error:
            raise MortflowError(
                f"this cannot be made a folder to write in ({error.strerror}).",
                place=str(path.parent),
                remedy="Name another folder.",
            ) from None
