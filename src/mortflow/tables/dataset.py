"""A checked table together with what a paper must say about it."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from mortflow.errors import MortflowError

Kind = Literal["counts", "life_table", "records"]


@dataclass(frozen=True)
class About:
    """Where a table came from. All of it is plain text, with no absolute path or time of day."""

    title: str
    citations: tuple[str, ...] = ()
    """Keys in the bibliography under workflow/report."""
    vintage: str | None = None
    """The publisher's own date or version."""
    notes: tuple[str, ...] = ()
    """Whole sentences on what the reader did: what it left out, split or estimated."""
    warnings: tuple[str, ...] = ()
    """Whole sentences on what may make results wrong."""
    simulated: bool = False
    graduated: bool = False
    """The publisher smoothed the rates or took them from a model, so their errors are not
    independent. False where that is not known. A note says the same in words."""
    projected: bool = False
    """Some of the rates are a projection, the publisher's or a study's, and were not observed."""
    periods: tuple[str, ...] = ()
    """The runs of years that share one table, as in "2015-2019". Each is labelled by its first."""


@dataclass(frozen=True)
class Dataset:
    """What every source returns. `tables.checks` lists the columns of each kind."""

    kind: Kind
    table: pd.DataFrame
    about: About


def table_by_age(dataset: Dataset, place: str) -> pd.DataFrame:
    """The data set's counts or rates, for work that cannot take records."""
    if dataset.kind == "records":
        raise MortflowError(
            "this needs counts or rates by age, but the data are individual records.",
            place=place,
            remedy="Set `as_counts: true` on a `records` data set to sum them by age.",
        )
    return dataset.table
