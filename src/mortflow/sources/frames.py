"""A data frame in memory, read by the same rules as a file."""

import tempfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from mortflow.errors import MortflowError
from mortflow.sources.any_file import read_any
from mortflow.sources.tabular.remedies import without_pointer
from mortflow.tables.dataset import Dataset

_NAME = "data frame"
_NO_END = 130
"""An interval that runs to this age, or to infinity, is the open group."""


def read_frame(frame: pd.DataFrame, options: Mapping[str, Any], records_only: bool) -> Dataset:
    if frame.columns.has_duplicates:
        repeated = frame.columns[frame.columns.duplicated()][0]
        raise MortflowError(f'there are two columns "{repeated}".', place=_NAME)
    if frame.index.name is None and _holds_intervals(frame.index) and "age" not in frame:
        frame = frame.rename_axis("age")
    if any(frame.index.names):
        frame = frame.reset_index(drop=set(frame.index.names) <= set(frame.columns))
    frame, warnings = frame.copy(), list[str]()
    for name in [name for name in frame if _holds_intervals(frame[name])]:
        frame[name] = _age_labels(pd.IntervalIndex(frame[name].tolist()), warnings)
    mixed = dict.fromkeys(frame.columns[frame.dtypes == "object"], "str")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, _NAME)
        frame.astype(mixed).rename(columns=str).to_parquet(path, index=False)
        try:
            dataset = read_any(path, options, records_only=records_only)
        except MortflowError as error:
            raise MortflowError(without_pointer(str(error)).replace(str(path), _NAME)) from None
    about = replace(dataset.about, title=_NAME, warnings=(*warnings, *dataset.about.warnings))
    return replace(dataset, about=about)


def _holds_intervals(values: "pd.Series[Any] | pd.Index[Any]") -> bool:
    kinds = values.dtype.categories if isinstance(values.dtype, pd.CategoricalDtype) else values
    known = pd.Index(kinds).dropna()
    if not len(known) or not isinstance(known[0], pd.Interval):
        return False
    closed = {getattr(value, "closed", None) for value in known}
    return closed == {known[0].closed} and pd.api.types.is_number(known[0].left)


def _age_labels(groups: "pd.IntervalIndex[Any]", warnings: list[str]) -> list[str]:
    """Intervals as the labels of a file. `pd.cut` closes them on the right unless told not to."""
    edges = pd.DataFrame({"left": groups.left, "right": groups.right}, dtype=float).round(2)
    if groups.closed == "right":
        inner = edges["left"][edges["left"] > 0]
        if edges["left"].min() == -1 or (len(inner) and (inner % 5 == 4).all()):
            edges += 1
            edges.loc[edges["left"] == 1, "left"] = float(edges["left"].min() == 0)
            warnings.append("The intervals were read as whole ages, so that (4, 9] is 5 to 9.")
        else:
            warnings.append(
                "The intervals were read as exact ages, so that (5, 10] starts at 5. If they were "
                "cut from whole ages, it holds 6 to 10: cut them again with `right=False`."
            )
    form = "{:g}-{:g}" if groups.closed == "both" else "{:g} to under {:g}"
    return [
        "" if pd.isna(left) else f"{left:g}+" if right >= _NO_END else form.format(left, right)
        for left, right in zip(edges["left"].clip(lower=0), edges["right"], strict=True)
    ]
