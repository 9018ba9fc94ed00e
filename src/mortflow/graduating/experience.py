"""What is graduated in one go: a schedule, or a population's years together, as a grid."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import numpy as np
import pandas as pd

from mortflow.arrays import Array, Indices, Mask
from mortflow.config.graduation_rules import GraduationRules
from mortflow.errors import MortflowError
from mortflow.lifetables.columns import column
from mortflow.lifetables.rates import interval_rates
from mortflow.records.counts import counts_from_records
from mortflow.records.rates import split
from mortflow.tables.dataset import Dataset
from mortflow.tables.records import refuse_truncated
from mortflow.tables.schedules import SERIES, UNNAMED, Key, keys_of, label, time_of
from mortflow.tables.selection import within

FEWEST_YEARS = 5
"""A shorter series is graduated year by year."""
FEWEST_DEATHS, FEWEST_CELLS = 10, 5
OPEN_GROUP_END = 110
"""An open group is taken to run to this age."""

_SPARSEST = 0.5
"""Years that fill less of their span than this are too far apart for a surface."""


@dataclass(frozen=True)
class Experience:
    """Arrays are (years, ages), in single years. A row of the data stands at its first age."""

    keys: list[Key]
    years: Indices
    """The row of each of `keys`. Other rows are years that the data skip."""
    age: Array
    width: Array
    """Of each row of the data; NaN at all other places."""
    deaths: Array
    exposure: Array
    """NaN where it is not known."""

    @cached_property
    def used(self) -> Mask:
        """The cells that take part in the likelihood."""
        return (self.exposure > 0) & np.isfinite(self.deaths)

    @cached_property
    def begins(self) -> Mask:
        """Where a cell begins. Each age that the data lack is an empty cell."""
        ends = np.fmax.accumulate(self.age + np.fmax(self.width, 0), axis=1)
        begins: Mask = ~np.isnan(self.width) | (ends <= self.age)
        return begins

    @cached_property
    def cell(self) -> Indices:
        """The number of the cell that holds each single age."""
        return np.cumsum(self.begins).reshape(self.begins.shape) - 1

    @cached_property
    def grouped(self) -> Mask:
        """The single ages that lie in a wider cell, with deaths or exposure to share out."""
        wide = self.total(np.ones(self.cell.shape)) > 1
        return self.spread(wide & ((self.exposure > 0) | (self.deaths > 0)))

    @property
    def abridged(self) -> bool:
        """Whether most of the data are in age groups."""
        return bool(self.grouped[self.used].mean() > 0.5)

    def total(self, values: Array) -> Array:
        """Each cell's sum of values by single age, at its first age. 0 elsewhere."""
        sums = np.zeros(values.shape)
        sums[self.begins] = np.add.reduceat(values.ravel(), np.flatnonzero(self.begins))
        return sums

    def spread(self, values: np.ndarray) -> np.ndarray:
        """Each cell's value at all its single ages."""
        spread: np.ndarray = values[self.begins][self.cell]
        return spread

    def reaching(self, age: float) -> "Experience":
        """With empty cells, or more of the open group, up to `age`."""
        more = max(int(age - self.age[-1]), 0)
        width, deaths, exposure = (
            np.pad(values, ((0, 0), (0, more)), constant_values=np.nan)
            for values in (self.width, self.deaths, self.exposure)
        )
        ages = self.age[0] + np.arange(len(self.age) + more)
        return replace(self, age=ages, width=width, deaths=deaths, exposure=exposure)


def counts_of(dataset: Dataset, rules: GraduationRules, place: str) -> pd.DataFrame:
    """Keys, age, width, deaths and exposure at the chosen ages, from counts or records."""
    table = dataset.table
    if dataset.kind == "records":
        refuse_truncated(table, place)
        table = counts_from_records(in_groups(table, rules.by, place))
    elif rules.by is not None:
        raise MortflowError(
            "`by` (--by) groups individual records, but this is a table by age.",
            place=place,
            remedy="Leave it out: each population and sex of a table is graduated apart.",
        )
    if "deaths" not in table or not {"exposure", "alive"} & set(table):
        raise MortflowError(
            "graduation needs deaths with their exposure, but these data hold rates alone, which "
            "do not say how far each can be trusted.",
            place=place,
            remedy="Give `deaths` with `exposure` or `alive`, or individual records. To smooth "
            "rates alone, fit a law: `mortflow lifetable FILE --law NAME`.",
        )
    table = table if rules.ages is None else within(table, "age", rules.ages, place)
    parts = table[(table["age"] % 1 != 0) | (table["width"].clip(upper=200) % 1 != 0)]
    if len(parts):
        raise MortflowError(
            f"the age group that starts at {parts['age'].iloc[0]:g} is not of whole years.",
            place=place,
            remedy="Add up the parts of each year of age, or choose later ages with `ages`.",
        )
    counts = table[[*keys_of(table), "age", "width", "deaths"]]
    return counts.assign(exposure=_exposure(table)).reset_index(drop=True)


def in_groups(records: pd.DataFrame, by: list[str] | None, place: str) -> pd.DataFrame:
    """The records with keys that are their groups. Other columns go into the population's name."""
    if by is None:
        return records
    keys, groups = split(records, by, place)
    named = []
    for at, lives in enumerate(groups):
        words = [
            str(values.iloc[at]) if name == "population" else f"{name} {values.iloc[at]}"
            for name, values in keys.items()
            if name not in ("sex", "cohort")
        ]
        named.append(lives.assign(population=", ".join(words)) if words else lives)
    joined = pd.concat(named, ignore_index=True)
    pooled = {"sex": "total"} | ({} if words else {"population": UNNAMED})
    mixed = {key: all_ for key, all_ in pooled.items() if key not in by}
    joined = joined.assign(**{key: v for key, v in mixed.items() if records[key].nunique() > 1})
    return joined if "cohort" in by else joined.drop(columns="cohort", errors="ignore")


def experiences(counts: pd.DataFrame, each_year: bool) -> Iterator[Experience]:
    """A surface for each long series, and every other schedule alone."""
    names, time = keys_of(counts), time_of(counts)
    values = np.array([column(counts, name) for name in ("age", "width", "deaths", "exposure")])
    places: dict[tuple[object, ...], list[int]] = {}
    for place, key in enumerate(zip(*(counts[name].tolist() for name in names), strict=True)):
        places.setdefault(key, []).append(place)
    for _, series in groupby(sorted(places), key=lambda key: key[: len(SERIES)]):
        members: list[tuple[Key, Array]] = [
            (dict(zip(names, key, strict=True)), values[:, places[key]]) for key in series
        ]
        years = np.array([key.get(time, 0) for key, _ in members])
        rows = (years - years[0]) // max(np.gcd.reduce(np.diff(years)), 1)
        if not each_year and len(members) >= max(FEWEST_YEARS, _SPARSEST * (rows[-1] + 1)):
            yield _on_a_grid(members, rows)
        else:
            yield from (_on_a_grid([member], np.zeros(1, np.intp)) for member in members)


def shortfall(experience: Experience, has_standard: bool, order: int) -> tuple[str, str] | None:
    """Why the experience cannot be graduated, and the way out."""
    smoothed = experience.used & (has_standard | (experience.age > 0))
    deaths = np.where(smoothed, experience.deaths, 0)
    after = " after infancy" if experience.age[0] == 0 and not has_standard else ""
    pool = "Add up years, sexes or groups, or choose more ages."
    if not has_standard and experience.age[0] == 0 and (experience.width[:, 0] > 1).any():
        return (
            "its first age group mixes infants with older children, whose rates are far lower",
            "Give a standard, whose shape divides the group, or choose later ages with `ages`.",
        )
    if deaths.sum() < FEWEST_DEATHS:
        return f"it has fewer than {FEWEST_DEATHS} deaths{after}", pool
    if smoothed.any(axis=0).sum() < FEWEST_CELLS:
        return f"it has fewer than {FEWEST_CELLS} ages or age groups{after}", pool
    if deaths.any(axis=0).sum() <= order:
        return f"its deaths{after} fall at fewer than {order + 1} ages", pool
    if len(deaths) > 1 and deaths.any(axis=1).sum() <= order:
        return f"its deaths fall in fewer than {order + 1} years", "Add up the years."
    return None


def name_of(keys: list[Key]) -> str:
    """A schedule, or a run of them, in words."""
    if len(keys) == 1:
        return label(keys[0])
    return f"{label(keys[0])} to {keys[-1].get('year', keys[-1].get('cohort'))}"


def _exposure(table: pd.DataFrame) -> Array:
    """As given or, in a closed group, the years that its `alive` lived in it."""
    given = column(table, "exposure")
    if "alive" not in table or not np.isnan(given).any():
        return given
    width, deaths, alive = (column(table, name) for name in ("width", "deaths", "alive"))
    ax = column(interval_rates(table, "alive"), "ax")
    lived = np.where(np.isfinite(width), width, np.nan) * (alive - deaths) + ax * deaths
    return np.where(np.isnan(given), np.where(alive == 0, 0, lived), given)


def _on_a_grid(members: list[tuple[Key, Array]], years: Indices) -> Experience:
    year = np.repeat(years, [rows.shape[1] for _, rows in members])
    age, width, deaths, exposure = np.hstack([rows for _, rows in members])
    seen = (exposure > 0) & np.isfinite(deaths)
    first = age[seen].min(initial=age.max())
    ends = np.where(np.isfinite(width), age + width - 1, np.maximum(age, OPEN_GROUP_END))
    ages, kept = np.arange(first, ends.max() + 1), age >= first
    grids = np.full((3, years[-1] + 1, len(ages)), np.nan)
    place = (age[kept] - first).astype(int)
    grids[:, year[kept], place] = width[kept], deaths[kept], exposure[kept]
    return Experience([key for key, _ in members], years, ages, *grids)
