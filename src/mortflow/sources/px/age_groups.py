"""Reconcile age groups: subtotals beside their parts, and deaths grouped unlike the population."""

from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Any

import pandas as pd

from mortflow.sources.px.dimensions import Remarks
from mortflow.tables.schedules import keys_of, label, schedules
from mortflow.wording import listing

Group = tuple[float, float]
"""The exact ages at which a group starts and ends."""


def without_subtotals(cells: pd.DataFrame) -> pd.DataFrame:
    """Without each age group whose ages are all given in smaller groups too."""
    if not _subtotals(set(_groups(cells))):
        return cells
    kept = []
    for _, rows in cells.groupby([*keys_of(cells), "statistic"]):
        groups = _groups(rows)
        subtotals = _subtotals(set(groups))
        kept.append(rows[[group not in subtotals for group in groups]])
    return pd.concat(kept)


def joined(cells: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    """Deaths and exposure, each summed to the finest age groups that both can fill."""
    rows: list[dict[str, Any]] = []
    unmatched, incomplete, summed = [], [], False
    for key, both in schedules(cells):
        deaths, exposure = (
            dict(zip(_groups(own), own["value"], strict=True))
            for own in (both[both["statistic"] == name] for name in ("deaths", "exposure"))
        )
        if not (deaths and exposure):
            unmatched += [label(key)] if deaths else []
            continue
        used = 0
        for start, end in pairwise(sorted(_limits(deaths) & _limits(exposure))):
            died, lived = _tiling(deaths, start, end), _tiling(exposure, start, end)
            if died and lived:
                counts = {"deaths": sum(died), "exposure": sum(lived)}
                rows.append(key | {"age": start, "width": end - start} | counts)
                used, summed = used + len(died), summed or len(died) + len(lived) > 2
        if used < len(deaths):
            incomplete.append(label(key))
    if summed:
        remarks.notes.append("Deaths and population were summed to the age groups that both have.")
    if unmatched:
        remarks.notes.append(f"Left out for lack of a population: {listing(unmatched, most=4)}.")
    if incomplete:
        remarks.warnings.append(
            "Some ages are left out, since the deaths and the population do not both cover them, "
            f"for {listing(incomplete, most=4)}."
        )
    return pd.DataFrame(rows)


def _groups(rows: pd.DataFrame) -> list[Group]:
    return list(zip(rows["age"], rows["age"] + rows["width"], strict=True))


def _limits(groups: Iterable[Group]) -> set[float]:
    return {age for group in groups for age in group}


def _subtotals(groups: set[Group]) -> set[Group]:
    def is_filled(whole: Group) -> bool:
        reached = {whole[0]}
        for start, end in ordered:
            if start in reached and (start, end) != whole:
                reached.add(end)
        return whole[1] in reached

    ordered = sorted(groups)
    return set(filter(is_filled, groups))


def _tiling(values: Mapping[Group, float], start: float, end: float) -> list[float]:
    """The values of the groups from `start` to `end`; none if they leave a gap or overlap."""
    inside = sorted(group for group in values if start <= group[0] and group[1] <= end)
    starts, ends = [group[0] for group in inside], [group[1] for group in inside]
    return [values[group] for group in inside] if [start, *ends] == [*starts, end] else []
