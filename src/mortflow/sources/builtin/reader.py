"""The 1893 cohort of the Social Security Death Index, which ships with the project."""

from pathlib import Path

import numpy as np
import pandas as pd

from mortflow.bundle import PUBLISHED
from mortflow.sources.builtin.settings import Settings
from mortflow.tables.checks import check_counts
from mortflow.tables.dataset import About, Dataset
from mortflow.tables.selection import select

_TABLE = PUBLISHED / "ssdi1893-life-table.csv"


def files(settings: Settings) -> list[Path]:
    return [_TABLE]


def read(settings: Settings) -> Dataset:
    printed = pd.read_csv(_TABLE, dtype={"age": "str"})
    table = pd.DataFrame(
        {
            "population": "SSDI",
            "sex": "total",
            "cohort": 1893,
            "age": printed["age"].str.removesuffix("+").astype(float),
            "width": np.where(printed["age"].str.endswith("+"), np.inf, 1.0),
            "deaths": printed["deaths"],
            "alive": printed["living"],
        }
    )
    table = check_counts(table, lambda row: f"{_TABLE.name}, line {row + 2}")
    about = About(
        title=settings.title or "The 1893 cohort of the Social Security Death Index",
        citations=("ssdi1893",),
        vintage="October 2011",
        notes=(
            "Survivors were counted by extinct generations.",
            "People who died in the month of their birthday are left out, since the index "
            "did not give their age at death.",
            "The index does not record sex.",
        ),
    )
    return Dataset("counts", select(table, settings, "the built-in cohort"), about)
