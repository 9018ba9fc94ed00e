"""The width of each age group, where labels leave it open."""

from itertools import pairwise

import numpy as np
import pandas as pd

from mortflow.arrays import Array, Mask
from mortflow.errors import MortflowError
from mortflow.sources.tabular.remedies import setting
from mortflow.tables.by_schedule import (
    at_previous_age,
    firsts,
)
from mortflow.tables.checks import COUNTS, LIFE_TABLE, Locate
from mortflow.tables.rows import Rows
from mortflow.tables.schedules import keys_of, label


def with_widths(table: Rows, locate: Locate, notes: list[str], *, uneven: bool) -> Rows:
    """Sorted rows, each with a width. No age may be repeated."""
    age, width = table["age"], table["width"].copy()
    closed = _leaves_survivors(table)
    said: dict[str, None] = {}
    starts = np.flatnonzero(firsts(table.schedule))
    for first, end in zip(starts, [*starts[1:], len(table)], strict=True):
        steps: Array = np.diff(age[first:end]).round(9)
        own = width[first:end]
        bare, bands = np.isnan(own[:-1]), np.isfinite(own[:-1])
        if bands.any() and (own[:-1] == steps + 1)[bands].all():
            own[np.isfinite(own)] -= 1
            said["Age bands share their ends, so 5-10 was read as 5 to under 10."] = None
        if (own[np.isfinite(own)] > 1).any() and not uneven:  # among bands, 5 is a single year
            own[:-1][bare], bare = 1.0, np.zeros_like(bare)
        gap = None if uneven else _first_gap(age[first:end], steps, bare)
        if gap is not None and (steps == 1).mean() > 0.5 and steps[-1] == 1:
            own[:-1][bare], bare = (
                1.0,
                np.zeros_like(bare),
            )  # single years, of which some are absent
        elif gap is not None:
            raise _missing_age(table.frame().iloc[first:end], *gap, locate)
        own[:-1][bare] = steps[bare]
        grouped = bool((steps[bare] > 1).any())
        if grouped:
            said["Each age was read as the start of a group that runs to the next."] = None
        if np.isnan(own[-1]):
            own[-1] = own[-2] if steps.size and own[-2] < np.inf else 1.0
            if own[-1] > 1 and not closed[end - 1]:
                own[-1] = np.inf
                said["The last age group was read as open; label it as a band if not."] = None
    notes.extend(said)
    return table.assign(width=width)


def with_absent_ages(given: Rows, warnings: list[str]) -> Rows:
    """Each gap between a schedule's ages as rows with no numbers, which are marked `absent`.

    A law can be fitted without them, but a life table cannot be built.
    """
    before = at_previous_age(given["width"], given.schedule)
    start = (at_previous_age(given["age"], given.schedule) + before).round(9)
    after = np.flatnonzero((given["age"].round(9) > start) & (before > 0))
    if not len(after):
        return given
    table, rows = given.frame(), []
    for row, end in zip(after, given["age"][after], strict=True):
        # A gap is cut into intervals like the one before it, unless those would not fit.
        steps = (end - start[row]) / before[row]
        edges = np.linspace(start[row], end, int(steps if steps % 1 == 0 else 1) + 1)
        rows += [(row, age, later - age) for age, later in pairwise(edges)]
    origins, ages, widths = zip(*rows, strict=True)
    absent = table.loc[list(origins)].drop(columns=[*COUNTS, *LIFE_TABLE], errors="ignore")
    absent = absent.assign(age=ages, width=widths, absent=True)
    others = f", as are {len(absent) - 1:,} more" if len(absent) > 1 else ""
    advice = " Write 0 deaths where there were none." if "deaths" in table else ""
    warnings.append(
        f"The row of age {ages[0]:g} is missing for {label(given.row(after[0]))}{others}. "
        f"A law or a graduation can bridge a gap, but a crude life table needs every age.{advice}"
    )
    return Rows.of(pd.concat([table.assign(absent=False), absent])).in_order()


def _missing_age(rows: pd.DataFrame, before: int, age: float, locate: Locate) -> MortflowError:
    row = rows.iloc[before + 1]
    ways = ["Add a row for every age."]
    if "deaths" in rows:
        ways = ["Add a row for every age, with 0 deaths where there were none."]
    if _may_span_the_gap(rows, before):
        ways.append(f"If each age starts a group that runs to the next, {setting('uneven_ages')}.")
    return MortflowError(
        f"age {age:g} is missing for {label(dict(row[keys_of(rows)]))}; the next age given is "
        f"{row['age']:g}.",
        place=locate(row.name),
        remedy=" ".join(ways),
    )


def _may_span_the_gap(rows: pd.DataFrame, at: int) -> bool:
    """A probability over a wider group is higher than the one before it; a rate need not be."""
    found = rows.reindex(columns=["qx", "deaths", "alive"])
    qx = (found["deaths"] / found["alive"]).fillna(found["qx"]).to_numpy()
    steps = np.diff(rows["age"].to_numpy())
    if at == 0 or rows["age"].iloc[at] < 15 or not 0 < qx[at - 1] < 0.5:
        return True
    return not qx[at] / qx[at - 1] < (1 + steps[at] / steps[at - 1]) / 2


def _leaves_survivors(table: Rows) -> Mask:
    return (table.numbers("qx") < 1) | (table.numbers("deaths") < table.numbers("alive"))


def _first_gap(ages: Array, steps: Array, bare: np.ndarray) -> tuple[int, float] | None:
    """The row after which an age seems to be missing, and that age.

    Steps are taken as meant when they are all equal, or when they widen as in an abridged table:
    0, 1, 5, 10, or single years and then fives, with each new step used at least twice.
    """
    if not steps.size or ((steps == steps[0]).all() and (len(steps) > 1 or steps[0] % 5 == 0)):
        return None
    for row in np.flatnonzero(bare & (steps > 1)):
        age, step = ages[row], steps[row]
        if (age, step) == (1, 4):
            continue
        repeated = (steps[max(row - 1, 0) : row + 2] == step).sum() > 1 or (age, step) == (5, 5)
        narrower = steps[row:][steps[row:] < step]
        if narrower.size or not repeated or step % 5:
            usual = narrower[0] if narrower.size else steps[row - 1] if row else 1
            return int(row), age + (usual if usual < step and usual != 4 else 1)
    return None
