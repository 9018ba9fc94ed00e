"""A surface: the death rates of one population and sex, by calendar year and age."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from mortflow.arrays import Array, Indices, Mask
from mortflow.config.forecast_rules import FEWEST_YEARS, OLD_AGE_MODELS, ForecastRules
from mortflow.errors import MortflowError
from mortflow.lifetables.columns import column, ratio
from mortflow.lifetables.rates import interval_rates
from mortflow.tables.dataset import Dataset
from mortflow.tables.periods import middle_years
from mortflow.tables.schedules import SERIES, Key, label
from mortflow.wording import count

FEWEST_AGES = 3
BASE_YEARS = 50
FEW_DEATHS = 10
"""With fewer than this in a cell, chance dominates its rate."""
_FIRST_OLD_AGE, _OLD_ENOUGH, _END_AGE = 55, 65, 100
_FEWEST_DEATHS = 1.0
"""By default the ages end at the oldest that has this many deaths in an average year."""


@dataclass(frozen=True)
class Surface:
    """`mx`, `deaths` and `exposure` are (years, ages). An unknown cell has NaN for `mx`."""

    key: Key
    years: Indices
    """Rising, but not always by one."""
    age: Array
    width: Array
    mx: Array
    deaths: Array | None = None
    exposure: Array | None = None

    @property
    def counted(self) -> bool:
        return self.deaths is not None

    @property
    def usual_deaths(self) -> float:
        """Those of the median cell; NaN without counts."""
        if self.deaths is None:
            return np.nan
        return float(np.median(self.deaths[np.isfinite(self.mx)]))

    @property
    def middle(self) -> Array:
        """The mean of each group's whole ages, which for a single year is the age itself."""
        return self.age + np.where(np.isfinite(self.width), self.width - 1, 0) / 2

    @property
    def end_age(self) -> float:
        return float(self.age[-1] + self.width[-1])

    def in_years(self, kept: Mask) -> "Surface":
        return replace(self, years=self.years[kept], **self._cells(kept))

    def at_ages(self, kept: Mask) -> "Surface":
        cells = self._cells((slice(None), kept))
        return replace(self, age=self.age[kept], width=self.width[kept], **cells)

    def _cells(self, index: Any) -> dict[str, Any]:
        names = ("mx", "deaths", "exposure") if self.counted else ("mx",)
        return {name: getattr(self, name)[index] for name in names}

    def complete_rates(self) -> Array:
        """`mx`, with an unknown cell interpolated between the years around it."""
        mx = self.mx.copy()
        for at in np.flatnonzero(np.isnan(mx).any(axis=0) & ~np.isnan(mx).all(axis=0)):
            known = ~np.isnan(mx[:, at])
            mx[:, at] = np.interp(self.years, self.years[known], mx[known, at])
        return np.nan_to_num(mx)

    def positive_rates(self) -> Array:
        """Rates that all have a logarithm: a zero gets half the lowest rate seen at its age."""
        mx = self.complete_rates()
        lowest = np.where(mx > 0, mx, np.inf).min(axis=0)
        return np.where(mx > 0, mx, np.where(np.isfinite(lowest), lowest, lowest.min()) / 2)

    def rows(self, years: Indices, **cells: Array) -> pd.DataFrame:
        """Arrays of shape (years, ages) as a tidy table."""
        ages = {"age": np.tile(self.age, len(years)), "width": np.tile(self.width, len(years))}
        values = {name: array.ravel() for name, array in cells.items()}
        return pd.DataFrame(self.key | {"year": np.repeat(years, len(self.age))} | ages | values)

    def table(self) -> pd.DataFrame:
        return self.rows(self.years, **self._cells(slice(None)))


def surfaces(dataset: Dataset, rules: ForecastRules, place: str) -> list[Surface]:
    return usable_surfaces(dataset, rules, place)[0]


def usable_surfaces(
    dataset: Dataset, rules: ForecastRules, place: str
) -> tuple[list[Surface], pd.DataFrame]:
    """The surface of each population and sex, and the `reason` of each that has none."""
    table = _by_year(dataset, place)
    if rules.years:
        table = table[table["year"].between(*rules.years)]
    table = _at_middle_years(table, dataset.about.periods, place)
    found, left_out = [], []
    for values, rows in table.groupby(SERIES, sort=True):
        key: Key = dict(zip(SERIES, values, strict=True))
        surface = _trimmed(_as_surface(key, rows, rules), rules)
        if reason := _shortcoming(surface, rules):
            left_out.append(key | {"reason": reason})
        else:
            found.append(surface)
    if not found:
        first = f"{label(left_out[0])}: {left_out[0]['reason']}" if left_out else "no years match"
        raise MortflowError(
            f"nothing can be forecast ({first}).",
            place=place,
            remedy=f"A forecast needs rates at {FEWEST_AGES} ages or more for at least "
            f"{FEWEST_YEARS} calendar years, and 20 years are better. Check the years and ages "
            "that are selected, and that the column of years was read.",
        )
    return found, pd.DataFrame(left_out, columns=[*SERIES, "reason"])


def base_length(rules: ForecastRules) -> int:
    """How many of the latest years a model learns from."""
    return rules.base_years or (
        rules.years.last - rules.years.first + 1 if rules.years else BASE_YEARS
    )


def _by_year(dataset: Dataset, place: str) -> pd.DataFrame:
    if dataset.kind == "records":
        raise MortflowError(
            "a forecast needs counts or rates by age and year, but these are individual records.",
            place=place,
            remedy="Give a table with the columns year, age, deaths and exposure.",
        )
    if "year" not in dataset.table or "cohort" in dataset.table:
        raise MortflowError(
            "a forecast needs rates by calendar year, but these data have no such years: they "
            "are of birth cohorts, or one table with no date.",
            place=place,
            remedy="Give period data with the columns year, age, and deaths and exposure or mx; "
            "or from the HMD's Deaths_1x1 and Exposures_1x1, select `years`.",
        )
    return dataset.table


def _at_middle_years(table: pd.DataFrame, periods: tuple[str, ...], place: str) -> pd.DataFrame:
    """The rates of 2015-2019 are those of 2017. Dated 2015, every forecast would be years early."""
    if not periods:
        return table
    year = table["year"].map(middle_years(periods)).fillna(table["year"]).astype(int)
    dated = table.assign(year=year)
    if (twice := dated.duplicated([*SERIES, "year", "age"])).any():
        raise MortflowError(
            f"two tables have {year[twice].iloc[0]} as their middle year.",
            place=place,
            remedy="Keep either the single years or the runs of years.",
        )
    return dated


def _as_surface(key: Key, rows: pd.DataFrame, rules: ForecastRules) -> Surface:
    """The closed age groups of the latest year, in every year. Other groups count as unknown."""
    rates = interval_rates(rows.sort_values(["year", "age"], ignore_index=True))
    mx, width = column(rates, "mx"), column(rates, "width")
    deaths, exposure = column(rates, "deaths"), column(rates, "exposure")
    # Where only survivors are known, the person-years are those of the life table.
    lived = np.where(mx > 0, ratio(deaths, mx), column(rates, "alive") * np.minimum(width, 150))
    exposure = np.where(np.isnan(exposure), lived, exposure)
    # A q of 1 only ends a published table.
    closing = (column(rates, "qx") >= 1) & rates["basis"].isin(["qx", "lx"]).to_numpy()
    rates = rates.assign(mx=mx, deaths=deaths, exposure=exposure)
    rates = rates[np.isfinite(width) & np.isfinite(mx) & ~closing]
    if rules.ages:
        rates = rates[rates["age"].between(*rules.ages)]
    grid = _age_groups(rates)
    rates = rates.merge(grid)
    years, age = np.unique(rates["year"]).astype(np.intp), column(grid, "age")
    at = np.searchsorted(years, rates["year"]), np.searchsorted(age, rates["age"])

    def cells(name: str, unknown: float) -> Array:
        values = np.full((len(years), len(age)), unknown, dtype=float)
        values[at] = rates[name]
        return values

    surface = Surface(key, years, age, column(grid, "width"), cells("mx", np.nan))
    if rates[["deaths", "exposure"]].isna().any(axis=None):
        return surface
    return replace(surface, deaths=cells("deaths", 0), exposure=cells("exposure", 0))


def _age_groups(rates: pd.DataFrame) -> pd.DataFrame:
    """Each group as the latest year that has its age defines it, without overlaps."""
    groups = rates.sort_values("year", ascending=False, kind="stable")[["age", "width"]]
    kept: list[tuple[float, float]] = []
    for age, width in groups.drop_duplicates().to_numpy():
        if all(age + width <= start + 1e-9 or age >= start + span - 1e-9 for start, span in kept):
            kept.append((age, width))
    return pd.DataFrame(sorted(kept), columns=["age", "width"], dtype=float)


def _trimmed(surface: Surface, rules: ForecastRules) -> Surface:
    """Without the outer ages that say too little, and the years that lack most ages."""
    if not len(surface.years):
        return surface
    if rules.ages is None:
        surface = surface.at_ages(_default_ages(surface, rules))
    recent = surface.years > surface.years[-1] - base_length(rules)
    telling = (surface.mx[recent] > 0).sum(axis=0) >= min(FEWEST_YEARS, recent.sum())
    known = np.isfinite(surface.mx[recent]).any(axis=0)
    inside = np.logical_or.accumulate(known) & np.logical_or.accumulate(telling[::-1])[::-1]
    surface = surface.at_ages(inside)
    return surface.in_years(2 * np.isfinite(surface.mx).sum(axis=1) >= len(surface.age))


def _default_ages(surface: Surface, rules: ForecastRules) -> Mask:
    age = surface.age
    wanted = [age < _END_AGE]
    if set(rules.models) & set(OLD_AGE_MODELS) and (age >= _OLD_ENOUGH).any():
        wanted.append(age >= _FIRST_OLD_AGE)
    if surface.deaths is not None:
        recent = surface.years > surface.years[-1] - base_length(rules)
        enough = surface.deaths[recent].mean(axis=0) >= _FEWEST_DEATHS
        wanted.append(np.logical_or.accumulate(enough[::-1])[::-1])
    kept = np.ones(len(age), dtype=bool)
    for condition in wanted:
        if (kept & condition).sum() >= FEWEST_AGES:
            kept &= condition
    return kept


def _shortcoming(surface: Surface, rules: ForecastRules) -> str | None:
    if len(surface.age) < FEWEST_AGES:
        return f"it has deaths in {count(len(surface.age), 'closed age group')}"
    recent = surface.years > surface.years[-1] - base_length(rules) if len(surface.years) else []
    if np.sum(recent) < FEWEST_YEARS:
        within = f" among the last {base_length(rules)}" if len(recent) >= FEWEST_YEARS else ""
        return f"it has rates for {count(np.sum(recent), 'year')}{within}"
    ends = surface.age + surface.width
    absent = np.append(ends[:-1][surface.age[1:] > ends[:-1] + 1e-9], np.inf).min()
    absent = np.append(surface.age[np.isnan(surface.mx[recent]).all(axis=0)], absent).min()
    return f"it has no rate at age {absent:g}" if np.isfinite(absent) else None
