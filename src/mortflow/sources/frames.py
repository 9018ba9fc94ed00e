"""A data frame in memory, read by the same rules as a file."""

import tempfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from mortflow.errors import MortflowError
from mortflow.sources.any_file import read_any
from mortflow.tables.dataset import Dataset

_NAME = "data frame"


def read_frame(frame: pd.DataFrame, options: Mapping[str, Any], records_only: bool) -> Dataset:
    if frame.columns.has_duplicates:
        repeated = frame.columns[frame.columns.duplicated()][0]
        raise MortflowError(f'there are two columns "{repeated}".', place=_NAME)
    frame = frame.reset_index() if any(frame.index.names) else frame
    mixed = dict.fromkeys(frame.columns[frame.dtypes == "object"], "str")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, _NAME)
        frame.astype(mixed).rename(columns=str).to_parquet(path, index=False)
        try:
            dataset = read_any(path, options, records_only=records_only)
        except MortflowError as error:
            raise MortflowError(str(error).replace(str(path), _NAME)) from None
    return replace(dataset, about=replace(dataset.about, title=_NAME))
