"""A statistical table with any number of dimensions, whichever format it came in."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from mortflow.errors import MortflowError

MOST_CELLS = 20_000_000


@dataclass(frozen=True)
class Cube:
    labels: pd.DataFrame
    """A row for each cell and a column for each dimension, holding the category's label."""
    values: "pd.Series[float]"
    title: str | None = None
    code: str | None = None
    updated: str | None = None
    """The date of the publisher's last change, as YYYY-MM-DD."""
    source: str | None = None
    """The publisher, in its own words."""
    units: Mapping[str, str] = field(default_factory=dict)
    """The unit of each statistic by its label, or of the whole table under an empty one."""
    dimension_codes: Sequence[str] = ()


def cell_labels(
    dimensions: Sequence[tuple[str, list[str]]], cells: int, place: str
) -> pd.DataFrame:
    """Every combination of the categories, the last dimension running fastest."""
    names = [name for name, _ in dimensions]
    expected = math.prod(len(labels) for _, labels in dimensions)
    if not names or len(set(names)) < len(names) or not expected:
        cause = "the dimensions are missing, empty or repeated."
    elif expected > MOST_CELLS:
        cause = f"the table has {expected:,} cells; the limit is {MOST_CELLS:,}."
    elif expected != cells:
        cause = f"the dimensions make {expected:,} cells, but there are {cells:,} values."
    else:
        product = pd.MultiIndex.from_product([labels for _, labels in dimensions], names=names)
        return product.to_frame(index=False)
    raise MortflowError(cause, place=place, remedy="Download the table again.")
