"""The deaths of one population and sex, laid out along the lives of its cohorts."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from mortflow.arrays import Array, Indices, Mask

_RATIO_COHORTS = 5
_RATIO_YEARS = 5


@dataclass(frozen=True)
class Lexis:
    population: str
    sex: str
    cohorts: Indices
    """(cohort,) consecutive years of birth."""
    deaths: Array
    """(cohort, triangle): column 2x is the lower triangle of age x, and 2x + 1 the upper."""
    first_year: int
    last_year: int

    @classmethod
    def of(cls, triangles: pd.DataFrame) -> Self:
        """From the triangles of one population and sex, of which at least one has deaths."""
        observed = triangles[triangles["deaths"].notna()]
        cohort, age, upper = observed[["cohort", "age", "upper"]].to_numpy(dtype=np.intp).T
        cohorts = np.arange(cohort.min(), cohort.max() + 1)
        deaths = np.full((len(cohorts), 2 * age.max() + 2), np.nan)
        deaths[cohort - cohorts[0], 2 * age + upper] = observed["deaths"]
        years = cohort + age + upper
        population, sex = observed[["population", "sex"]].iloc[0]
        return cls(population, sex, cohorts, deaths, int(years.min()), int(years.max()))

    @cached_property
    def ages_reached(self) -> Indices:
        """Each cohort's age on the last day of the data."""
        return self.last_year - self.cohorts

    @cached_property
    def _years(self) -> Indices:
        return self.cohorts[:, None] + (np.arange(self.deaths.shape[1]) + 1) // 2

    @cached_property
    def _missing(self) -> Mask:
        return np.isnan(self.deaths) & (self._years <= self.last_year)

    @cached_property
    def present(self) -> Mask:
        """The cohorts of which anything was observed."""
        return np.asarray((~np.isnan(self.deaths)).any(axis=1))

    @cached_property
    def youngest(self) -> int:
        return int(np.argmax((~np.isnan(self.deaths)).any(axis=0))) // 2

    @cached_property
    def first_seen(self) -> Indices:
        """Each cohort's first whole age inside the years and ages of the data."""
        return np.maximum(self.first_year - self.cohorts, self.youngest)

    @cached_property
    def first_ages(self) -> Indices:
        """Each cohort's first age from which no triangle is missing."""
        ages = np.arange(self.deaths.shape[1]) // 2
        first: Indices = np.where(self._missing, ages + 1, 0).max(axis=1)
        return first

    def missing_years(self, cohorts: Mask) -> list[int]:
        """The years inside the data for which deaths of these cohorts are missing."""
        holes = self._missing & (self._years >= self.first_year) & cohorts[:, None]
        holes[:, : 2 * self.youngest] = False
        return [int(year) for year in np.unique(self._years[holes])]

    def entering(self, remaining: Array) -> Array:
        """(cohort, triangle) lives that enter each triangle, given those left at the end."""
        later: Array = np.nan_to_num(self.deaths)[:, ::-1].cumsum(axis=1)[:, ::-1]
        return later + remaining[:, None]

    def counts(self, rows: Indices, remaining: Array) -> pd.DataFrame:
        """The counts table of these cohorts, for the ages at which any of them is alive."""
        lower, upper = self.deaths[rows, 0::2], self.deaths[rows, 1::2]
        alive = self.entering(remaining)[rows, 0::2]
        ages = np.arange(lower.shape[1])
        whole = (ages < self.ages_reached[rows, None]) | (remaining[rows, None] == 0)
        row, age = np.nonzero((ages >= self.first_ages[rows, None]) & whole & (alive > 0))
        # Sums of counts with two decimals should not show the binary noise of the addition.
        return pd.DataFrame(
            {
                "population": self.population,
                "sex": self.sex,
                "cohort": self.cohorts[rows][row],
                "age": age,
                "width": 1.0,
                "deaths": (lower + np.nan_to_num(upper))[row, age].round(8),
                "alive": alive[row, age].round(8),
                "lower_deaths": lower[row, age],
            }
        )


def survivors_by_ratio(lexis: Lexis, remaining: Array, youngest: int) -> Array:
    """Fill in `remaining` for living cohorts aged `youngest` or more, from the oldest down.

    A cohort's survivors stand to its deaths of the last five years as they did, at the same age,
    in the five cohorts before it (Thatcher, Kannisto and Andreev 2002, without their correction).
    """
    remaining = remaining.copy()
    for row in np.flatnonzero(np.isnan(remaining) & (lexis.ages_reached >= youngest)):
        if row < _RATIO_COHORTS:
            continue
        new_year = 2 * lexis.ages_reached[row] + 1
        older = slice(row - _RATIO_COHORTS, row)
        recent = lexis.deaths[:, new_year - 2 * _RATIO_YEARS : new_year].sum(axis=1)
        lived_on = np.nansum(lexis.deaths[older, new_year:]) + remaining[older].sum()
        if recent[older].sum() > 0:
            remaining[row] = recent[row] * lived_on / recent[older].sum()
    return remaining
