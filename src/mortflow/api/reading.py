"""`mortflow.read`, and the reading of whatever the other functions are given as data."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from mortflow.api.calls import warn
from mortflow.errors import MortflowError
from mortflow.fitting.lives.choice import takes_lives
from mortflow.sources.any_file import read_any
from mortflow.sources.frames import read_frame
from mortflow.sources.records.reader import as_counts
from mortflow.tables.dataset import Dataset

Source = str | PathLike[str] | pd.DataFrame
Data = Source | Dataset
"""What `read` returned, or anything that it reads with no settings."""


def read(source: Source, **settings: Any) -> Dataset:
    """Read and check a file of any supported format, or a data frame.

    `settings` are those of the `table` and `records` sources, such as `sex`, `ages` or `columns`.
    The result has `.table`, a tidy data frame, and `.about`, with its vintage and notes.
    """
    return read_source(source, settings, records_only=False)


def read_source(source: Source, settings: dict[str, Any], records_only: bool) -> Dataset:
    if isinstance(source, pd.DataFrame):
        dataset = read_frame(source, settings, records_only)
    elif isinstance(source, str | PathLike):
        dataset = read_any(Path(source).expanduser(), settings, records_only=records_only)
    else:
        raise MortflowError(
            f"a {type(source).__name__} cannot be read.",
            remedy="Give the path of a file, or a data frame with named columns, such as "
            '`pd.DataFrame({"age": ages, "qx": values})`.',
        )
    warn(dataset.about.warnings)
    return dataset


def by_age(data: Data) -> Dataset:
    dataset = data if isinstance(data, Dataset) else read(data)
    return as_counts(dataset) if dataset.kind == "records" else dataset


def for_fitting(
    data: Data, objective: str | None, covariates: Sequence[str], place: str
) -> tuple[Dataset, list[str]]:
    """Records if the objective is `exact`, or else a table by age; and the covariates' names."""
    named = [covariates] if isinstance(covariates, str) else list(covariates)
    if not isinstance(data, Dataset):
        data = read_source(data, {"keep_columns": named} if named else {}, records_only=bool(named))
    return data if takes_lives(data, objective, named, place) else by_age(data), named
