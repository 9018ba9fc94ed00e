"""JSON-stat, versions 1.0 and 2.0."""

import json
import math
from typing import Any

import pandas as pd
from pydantic import BaseModel, ConfigDict, NonNegativeInt, ValidationError

from mortflow.errors import MortflowError
from mortflow.sources.formats.cube import Cube, cell_labels

_AGAIN = "Download the table again as JSON-stat."


class _Lenient(BaseModel):
    model_config = ConfigDict(coerce_numbers_to_str=True)


class _Category(_Lenient):
    index: list[str] | dict[str, int] | None = None
    label: dict[str, str] = {}
    unit: Any = None


class _Dimension(_Lenient):
    label: str | None = None
    category: _Category


class _Dataset(_Lenient):
    id: list[str]
    size: list[int]
    dimension: dict[str, _Dimension]
    value: list[float | str | None] | dict[NonNegativeInt, float | str | None]
    label: str | None = None
    updated: str | None = None
    source: Any = None
    extension: Any = None


def parse_jsonstat(text: str, place: str) -> Cube:
    dataset = _dataset(text, place)
    dimensions = [_dimension(dataset, name, place) for name in dataset.id]
    if [len(labels) for _, labels in dimensions] != dataset.size:
        cause = "`size` does not match the categories of the dimensions."
        raise MortflowError(cause, place=place, remedy=_AGAIN)
    sparse = isinstance(dataset.value, dict)
    cells = len(dataset.value)
    if isinstance(dataset.value, dict):
        cells = max(math.prod(dataset.size), max(dataset.value, default=0) + 1)
    labels = cell_labels(dimensions, cells, place)
    given = pd.Series(dataset.value, dtype=object)
    values = pd.to_numeric(given, errors="coerce").astype(float)
    unread = given[values.isna() & given.notna()].astype(str)
    if len(unread := unread[unread.str.strip(".: -") != ""]):
        cause = f'value {unread.index[0] + 1} is "{unread.iloc[0][:40]}", not a number.'
        raise MortflowError(cause, place=place, remedy=_AGAIN)
    return Cube(
        labels,
        values.reindex(labels.index) if sparse else values,
        title=dataset.label,
        code=_text(dataset.extension, "matrix") or _text(dataset.extension, "px", "matrix"),
        updated=dataset.updated[:10] if dataset.updated else None,
        source=_text(dataset.source) or _text(dataset.extension, "copyright", "name"),
        units=_units(dataset),
        dimension_codes=dataset.id,
    )


def _text(content: Any, *path: str) -> str | None:
    """The text at this path, in a part whose form the standard leaves to the publisher."""
    for key in path:
        content = content.get(key) if isinstance(content, dict) else None
    return " ".join(content.split()) if isinstance(content, str) else None


def _units(dataset: _Dataset) -> dict[str, str]:
    return {
        category.label.get(code, str(code)): _text(unit, "label") or _text(unit, "base") or ""
        for category in (dimension.category for dimension in dataset.dimension.values())
        if isinstance(category.unit, dict)
        for code, unit in category.unit.items()
    }


def _dataset(text: str, place: str) -> _Dataset:
    try:
        content: Any = json.loads(text)
        json.dumps(content, ensure_ascii=False).encode()  # an escape may be half of a character
    except (ValueError, RecursionError) as error:
        at = f"{place}, line {error.lineno}" if isinstance(error, json.JSONDecodeError) else place
        raise MortflowError("the JSON is damaged or cut short.", place=at, remedy=_AGAIN) from None
    # A version 1.0 bundle, or a reply of the CSO's API, has one data set under a name.
    for _ in range(2):
        if isinstance(content, dict) and "dimension" not in content:
            inner = [part for part in content.values() if isinstance(part, dict)]
            content = inner[0] if len(inner) == 1 else content
    if not isinstance(content, dict) or not isinstance(content.get("dimension"), dict):
        raise MortflowError("this JSON is not one JSON-stat data set.", place=place, remedy=_AGAIN)
    if "id" not in content:
        content |= {key: content["dimension"].pop(key, None) for key in ("id", "size", "role")}
    try:
        return _Dataset.model_validate(content)
    except ValidationError as error:
        where = ".".join(map(str, error.errors()[0]["loc"][:3]))
        cause = f"`{where}` is missing or is not what JSON-stat prescribes."
        raise MortflowError(cause, place=place, remedy=_AGAIN) from None


def _dimension(dataset: _Dataset, name: str, place: str) -> tuple[str, list[str]]:
    """The order of the categories is that of `index`, never that in which they are written."""
    if name not in dataset.dimension:
        raise MortflowError(f'dimension "{name}" is not described.', place=place, remedy=_AGAIN)
    dimension = dataset.dimension[name]
    index, label = dimension.category.index, dimension.category.label
    if isinstance(index, dict):
        in_order = sorted(index.values()) == list(range(len(index)))
        codes = sorted(index, key=index.__getitem__)
    else:
        in_order, codes = index is not None or len(label) == 1, index or list(label)
    if not in_order:
        cause = f'the categories of "{name}" have no clear order.'
        raise MortflowError(cause, place=place, remedy=_AGAIN)
    return dimension.label or name, [label.get(code, code) for code in codes]
