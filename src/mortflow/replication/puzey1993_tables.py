"""Puzey's Table 3.1: the shape b = 1/mu(x) - 1/mu(x + 1) in five British tables.

The thesis takes mu from the printed tables. The installed ones give q, so we derive it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from mortflow.replication.entry import Entry, Printed
from mortflow.replication.published import printed
from mortflow.sources.soa import reader, settings
from mortflow.tables.run import Run


@dataclass(frozen=True)
class _Table:
    identity: int
    """In the Society of Actuaries' collection."""
    decimals: int
    """Those to which it is published."""
    a55: int | None = None
    """The older annuitants' table, which the thesis's column turns out to follow."""


_TABLES = {
    "A1967-70 ultimate": _Table(258, 8),
    "ELT14 males": _Table(520, 5),
    "ELT14 females": _Table(521, 5),
    "a(90) ultimate males": _Table(852, 8, a55=812),
    "a(90) ultimate females": _Table(851, 8, a55=811),
}
# The sizes of the weights in `force_from` sum to 16/12, and the thesis's mu is rounded once more.
_ROUNDINGS = 16 / 12 + 1
_FROM_Q = "The force of mortality is derived from q. The tolerance is what its rounding allows."
_OTHER_TABLE = (
    "The thesis's columns for a(90) appear to come from the older a(55) tables. The installed "
    "a(55) tables, read one year older, give each figure within 2%."
)


def entries(run: Run) -> Iterator[Entry]:
    for figure in printed("puzey1993"):
        if figure.row["quantity"] == "b_from_mu":
            yield _compare(figure)


def _compare(figure: Printed) -> Entry:
    name, _, text = figure.row["population"].partition(" age ")
    table, age = _TABLES[name], int(text)
    ends = _force(table.identity).loc[[age, age + 1]]
    tolerance = figure.rounding + _ROUNDINGS * 0.5 * 10.0**-table.decimals * (ends**-2).sum()
    reason = ""
    if table.a55 and abs(shape(_force(table.a55), age + 1) / figure.value - 1) <= 0.02:
        reason = _OTHER_TABLE
    note = "" if reason else _FROM_Q
    return figure.compare(shape(_force(table.identity), age), tolerance, reason=reason, note=note)


def shape(force: "pd.Series[float]", age: int) -> float:
    return float(1 / force.loc[age] - 1 / force.loc[age + 1])


def force_from(qx: "pd.Series[float]") -> "pd.Series[float]":
    """mu at each exact age, from the two years on either side. Exact if mu is a cubic."""
    hazard = pd.Series(-np.log1p(-qx.where(qx < 1)))
    return (7 * (hazard.shift(1) + hazard) - hazard.shift(2) - hazard.shift(-1)) / 12


@cache
def _force(identity: int) -> "pd.Series[float]":
    table = reader.read(settings.Settings.model_validate({"source": "soa", "ids": identity})).table
    return force_from(table.set_index("age")["qx"])
