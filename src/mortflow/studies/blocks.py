"""What the studies that draw tables share: their data, and blocks passed from parts to summary."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Protocol, TypeVar

import numpy as np
import pandas as pd

from mortflow.arrays import Indices
from mortflow.config.blocks import BLOCK, Blocks
from mortflow.config.fields import Bounds, Model
from mortflow.config.study import StudySettings
from mortflow.errors import MortflowError
from mortflow.fitting.estimates import observations
from mortflow.fitting.observed import Observed
from mortflow.studies.study import PartTables, Study, Tables
from mortflow.tables.dataset import table_by_age
from mortflow.tables.schedules import Key, keys_of
from mortflow.tables.selection import within


class _Keyed(Protocol):
    @property
    def key(self) -> Key: ...


C = TypeVar("C", bound=_Keyed)


def table_at(study: Study[StudySettings], ages: Bounds) -> pd.DataFrame:
    """The study's table at some ages."""
    table = table_by_age(study.datasets["dataset"], study.place)
    return within(table, "age", ages, study.place)


def each_observed(table: pd.DataFrame) -> Iterator[tuple[Key, Observed]]:
    """The table's schedules, one at a time."""
    for keys, observed in observations(table):
        for index, key in enumerate(keys):
            yield key, observed.take([index])


def block_tables(
    cases: Iterable[C], part: Blocks, work: Callable[[C, int], pd.DataFrame]
) -> Tables:
    """A part's tables, one for each schedule and block, each computed only as it is written."""

    def later(case: C, block: int) -> Iterator[pd.DataFrame]:
        yield work(case, block)

    numbers = range(part.first, part.first + part.blocks)
    return {_name(case.key, block): later(case, block) for case in cases for block in numbers}


class StoredBlocks:
    """Finds what `block_tables` made, in whichever part holds it."""

    def __init__(self, parts: PartTables) -> None:
        self._parts = {name: part for part in parts for name in part}

    def read(self, key: Key, block: int) -> pd.DataFrame:
        name = _name(key, block)
        return self._parts[name][name]


def history_numbers(block: int, size: int) -> Indices:
    """Of the first `size` tables of a block. They start from 1."""
    return block * BLOCK + 1 + np.arange(size)


def in_key_order(cases: Iterable[C]) -> list[C]:
    return sorted(cases, key=lambda case: list(case.key.values()))


def pick_example(cases: Sequence[C], wanted: Model, place: str) -> C:
    """The first schedule that has every key given in `wanted`."""
    given = wanted.model_dump(exclude_none=True)
    for case in cases:
        if given.items() <= case.key.items():
            return case
    keys = pd.DataFrame([case.key for case in cases])
    choices = [f"{name}: {', '.join(map(str, keys[name].unique()[:20]))}" for name in keys_of(keys)]
    raise MortflowError(
        "no schedule matches `example`.", place=place, remedy=f"There are {'; '.join(choices)}."
    )


def keyed(frame: pd.DataFrame, keys: Mapping[str, Any]) -> pd.DataFrame:
    """The frame with a column in front for each key."""
    return frame.assign(**keys)[[*keys, *frame.columns]]


def long_table(
    keys: Mapping[str, Any],
    by_row: Mapping[str, Any],
    by_column: Mapping[str, Any],
    cells: Mapping[str, Any],
) -> pd.DataFrame:
    """A row for each cell of some matrices, with the labels of its row and of its column."""
    rows, columns = np.indices(next(iter(cells.values())).shape).reshape(2, -1)
    labels = {name: _spread([value], 0 * rows) for name, value in keys.items()}
    labels |= {name: _spread(values, rows) for name, values in by_row.items()}
    labels |= {name: _spread(values, columns) for name, values in by_column.items()}
    return pd.DataFrame(labels | {name: each.ravel() for name, each in cells.items()})


def _spread(values: Any, places: Indices) -> Any:
    """Text keeps its type even with no rows, which a stream of frames needs."""
    array = np.asarray(values)
    return (pd.array(array, dtype="str") if array.dtype.kind == "U" else array).take(places)


def _name(key: Key, block: int) -> str:
    """A population's name may not be fit for a file's."""
    return f"{hashlib.sha256(repr(list(key.values())).encode()).hexdigest()[:20]}-{block}"
