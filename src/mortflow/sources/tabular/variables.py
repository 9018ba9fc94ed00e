"""Variables of a statistics package as a sheet of text, so that the same parsers serve them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from mortflow.sources.tabular.grid import frame_of
from mortflow.sources.tabular.remedies import quoted
from mortflow.sources.tabular.sheet import Sheet

SECONDS_A_DAY = 86_400
# Stata's `numlabel` and its like put the code before the label: "1. Male", "[1] Male".
_CODE_BEFORE = r"^(?:{0}[.:)]|\[{0}\]|\({0}\))\s+(?=\S)"
_FARTHEST_DAY = 3_000_000


@dataclass(frozen=True)
class Variable:
    name: str
    values: pa.Array
    """Null where the value is missing."""
    labels: Mapping[Any, str] = field(default_factory=dict)
    """What each code stands for."""


def sheet_of(variables: Sequence[Variable], place: str) -> Sheet:
    """A labelled value is read as its label: the code 1 may be the age 1-4, or mean "alive"."""
    rows = pd.RangeIndex(1, len(variables[0].values) + 1 if variables else 1)
    cells = frame_of([_texts(variable) for variable in variables], rows)
    typed = any(pa.types.is_floating(variable.values.type) for variable in variables)
    names = [variable.name.strip() for variable in variables]
    sheet = Sheet(place, names, cells, "parquet", decimal="point" if typed else None)
    if labelled := [variable.name for variable in variables if variable.labels]:
        sheet.notes.append(f"Value labels were read in place of the codes of {quoted(labelled)}.")
    return sheet


def dates_from(days: Any, epoch: str) -> pa.Array:
    """Days since `epoch`, without the time of day. NaN and the infinities are missing."""
    days = np.floor(np.asarray(days, dtype=float))
    known = np.isfinite(days)
    whole = np.where(known, days, 0).clip(-_FARTHEST_DAY, _FARTHEST_DAY).astype("timedelta64[D]")
    return pa.array(np.datetime_as_string(np.datetime64(epoch) + whole), mask=~known)


def _texts(variable: Variable) -> pa.Array:
    texts = variable.values.cast(pa.large_string())
    labels = {code: label for code, label in variable.labels.items() if label.strip()}
    if labels:
        codes = pa.array(list(labels)).cast(variable.values.type).cast(pa.large_string())
        words = [
            re.sub(_CODE_BEFORE.format(re.escape(code)), "", label)
            for code, label in zip(codes.to_pylist(), labels.values(), strict=True)
        ]
        texts = pc.coalesce(pa.array(words, texts.type).take(pc.index_in(texts, codes)), texts)
    return pc.fill_null(texts, "")
