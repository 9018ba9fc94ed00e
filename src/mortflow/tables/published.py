"""The figures that the five papers print, as shipped in data/published."""

import csv

from mortflow.bundle import PUBLISHED


def read_published(name: str) -> list[dict[str, str]]:
    """The rows of one file, as text, so that the number of printed digits is kept."""
    with (PUBLISHED / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
