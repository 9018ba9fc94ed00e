"""A data frame in memory, read by the same rules as a file."""

import tempfile
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from mortflow.errors import MortflowError
from mortflow.sources.any_file import own_table_settings, read_any
from mortflow.sources.table.reader import read_held
from mortflow.sources.tabular.grid import refuse_too_many
from mortflow.sources.tabular.parquet import arrow_names, arrow_sheet
from mortflow.sources.tabular.remedies import without_pointer
from mortflow.sources.vetting import vetted
from mortflow.tables.dataset import Dataset

_NAME = "data frame"
_NO_END = 130
"""An interval that runs to this age, or to infinity, is the open group."""


def read_frame(frame: pd.DataFrame, options: Mapping[str, Any], records_only: bool) -> Dataset:
    warnings: list[str] = []
    table = _as_arrow(frame, warnings)
    refuse_too_many(table.num_rows, table.num_columns, _NAME)
    names = arrow_names(table)
    try:
        settings = None if records_only else own_table_settings(names, Path(_NAME), options)
        if settings is None:
            dataset = _through_a_file(table, options, records_only)
        else:
            dataset = vetted(read_held(arrow_sheet(table, _NAME), settings), settings)
    except MortflowError as error:
        raise MortflowError(without_pointer(str(error))) from None
    about = replace(dataset.about, title=_NAME, warnings=(*warnings, *dataset.about.warnings))
    return replace(dataset, about=about)


def _through_a_file(table: pa.Table, options: Mapping[str, Any], records_only: bool) -> Dataset:
    """For the readers that open a path themselves: those of records and of publishers' formats."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, _NAME)
        pq.write_table(table, path)
        try:
            return read_any(path, options, records_only=records_only)
        except MortflowError as error:
            raise MortflowError(str(error).replace(str(path), _NAME)) from None


def _as_arrow(frame: pd.DataFrame, warnings: list[str]) -> pa.Table:
    for name, count in Counter(map(str, frame.columns.tolist())).items():
        if count > 1:
            raise MortflowError(f'there are two columns "{name}".', place=_NAME)
    if frame.index.name is None and _holds_intervals(frame.index) and "age" not in frame:
        frame = frame.rename_axis("age")
    if any(frame.index.names):
        frame = frame.reset_index(drop=set(frame.index.names) <= set(frame.columns))
    return pa.table({str(name): _arrow_column(values, warnings) for name, values in frame.items()})


def _arrow_column(values: "pd.Series[Any]", warnings: list[str]) -> pa.Array:
    if _holds_intervals(values):
        return pa.array(_age_labels(pd.IntervalIndex(values.tolist()), warnings))
    if values.dtype != object:
        with suppress(pa.ArrowException, TypeError):  # mixed categories, sparse or complex numbers
            column = pa.array(values)
            return column.dictionary_decode() if isinstance(column, pa.DictionaryArray) else column
    return pa.array(values.astype("str"))


def _holds_intervals(values: "pd.Series[Any] | pd.Index[Any]") -> bool:
    if values.dtype.kind != "O" or isinstance(values.dtype, pd.StringDtype):
        return False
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
