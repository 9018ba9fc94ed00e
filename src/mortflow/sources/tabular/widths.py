"""The width of each age group, where labels leave it open."""

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.errors import MortflowError
from mortflow.sources.tabular.remedies import setting
from mortflow.tables.checks import Locate
from mortflow.tables.schedules import keys_of, label


def with_widths(
    table: pd.DataFrame, locate: Locate, notes: list[str], *, uneven: bool
) -> pd.DataFrame:
    """Rows in order of age within schedules, each with a width. No age may be repeated."""
    keys = keys_of(table)
    table = table.sort_values([*keys, "age"], kind="stable")
    age, width = table["age"].to_numpy(), table["width"].to_numpy(copy=True)
    closed = _leaves_survivors(table)
    said: dict[str, None] = {}
    starts = np.flatnonzero(~table.duplicated(keys).to_numpy())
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
        if gap is not None:
            row = table.iloc[first + gap[0] + 1]
            raise MortflowError(
                f"age {gap[1]:g} is missing for {label(dict(row[keys]))}; the next age given "
                f"is {row['age']:g}.",
                place=locate(row.name),
                remedy="Add a row for every age, with 0 deaths where there were none. If each age "
                f"starts a group that runs to the next, {setting('uneven_ages')}.",
            )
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


def _leaves_survivors(table: pd.DataFrame) -> np.ndarray:
    found = table.reindex(columns=["qx", "deaths", "alive"])
    return ((found["qx"] < 1) | (found["deaths"] < found["alive"])).to_numpy()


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
