"""A standard table as a shape: its ln m at every single age, for each schedule that it guides."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.config.graduation_rules import GraduationRules
from mortflow.errors import MortflowError
from mortflow.fitting.observed import CLOSING_Q
from mortflow.graduating import closing
from mortflow.graduating.experience import Experience, counts_of, experiences, shortfall
from mortflow.graduating.graduation import Shape, graduate
from mortflow.laws.law import Law
from mortflow.lifetables.rates import interval_rates
from mortflow.tables.checks import OLDEST_AGE
from mortflow.tables.dataset import Dataset
from mortflow.tables.schedules import Key, keys_of, label, rows_of
from mortflow.wording import listing

_AGES = np.arange(OLDEST_AGE + 1.0)
_LAST_YEARS, _STEEPEST = 10, 0.12
_FEWEST_RATES = 3


class Standard:
    """A standard of rates is taken as it is. One of counts is first graduated itself."""

    def __init__(self, dataset: Dataset, closure: Law, place: str) -> None:
        self._closure, self._place = closure, place
        self._counted = dataset.kind != "life_table"
        self._table = dataset.table
        if self._counted:
            self._table = counts_of(dataset, GraduationRules(), place)
        self._keys = self._table[keys_of(self._table)].drop_duplicates()
        self._curves: dict[tuple[object, ...], tuple[Array, float]] = {}

    def shape(self, experience: Experience) -> Shape:
        """For each year of the experience. One that it skips borrows from the next."""
        curves, last_ages = zip(*map(self._curve, experience.keys), strict=True)
        log_mx = np.array(curves)[:, int(experience.age[0]) :]
        if np.isnan(log_mx).any() or min(last_ages) < experience.age[0]:
            first = _AGES[~np.isnan(curves).any(axis=0)][0]
            raise MortflowError(
                f"the standard runs from age {first:g} to {min(last_ages):g}, but the data start "
                f"at {experience.age[0]:g}.",
                place=self._place,
                remedy="Choose ages that it covers with `ages` (--ages), or another standard.",
            )
        rows = np.searchsorted(experience.years, np.arange(len(experience.deaths)))
        return Shape(log_mx[rows], min(last_ages), self.chosen(experience.keys[0])["sex"])

    def chosen(self, key: Mapping[str, object]) -> Key:
        """The table of the same sex, population and year, as far as the standard has a choice."""
        left = self._keys
        for name in ("sex", *left.columns.drop("sex")):
            for wanted in (key.get(name), *(["total"] if name == "sex" else [])):
                if (left[name] == wanted).any():
                    left = left[left[name] == wanted]
                    break
        tables = [{str(name): v for name, v in row.items()} for row in left.to_dict("records")]
        if len(tables) > 1:
            raise MortflowError(
                f"the standard has more than one table for {label(key)}: "
                f"{listing(map(label, tables), most=4)}.",
                place=self._place,
                remedy="Choose one in its data set, with `years`, `cohorts`, `populations` or "
                "`sex` (--standard-year, --standard-sex).",
            )
        return tables[0]

    def _curve(self, key: Key) -> tuple[Array, float]:
        own = self.chosen(key)
        if (name := tuple(own.values())) not in self._curves:
            rows = rows_of(self._table, own)
            self._curves[name] = (self._of_counts if self._counted else self._of_rates)(rows, own)
        return self._curves[name]

    def _of_counts(self, rows: pd.DataFrame, key: Key) -> tuple[Array, float]:
        rules = GraduationRules()
        (experience,) = experiences(rows, each_year=True)
        if lacks := shortfall(experience, False, rules.order):
            raise self._unusable(key, lacks[0])
        try:
            found = graduate(experience, rules, self._closure)
        except np.linalg.LinAlgError:
            raise self._unusable(key, "its deaths do not determine a curve") from None
        known = ~np.isnan(found.log_mx[0])
        age = _AGES[int(experience.age[0]) :]
        last = OLDEST_AGE if found.closed[0] else closing.end_of_data(experience) - 1
        return _extended(age[known], found.log_mx[0, known], age[0]), last

    def _of_rates(self, rows: pd.DataFrame, key: Key) -> tuple[Array, float]:
        """Groups and zeros are bridged. The open group, and a q that only ends a table, are not."""
        rates = interval_rates(rows)
        rates = rates[rates["mx"].notna() & (rates["qx"] < CLOSING_Q)]
        first, rates = rates["age"].min(), rates[rates["mx"] > 0]
        if len(rates) < _FEWEST_RATES:
            raise self._unusable(key, f"it has fewer than {_FEWEST_RATES} rates above 0")
        age, width, mx = (rates[name].to_numpy() for name in ("age", "width", "mx"))
        middles, log_mx = _with_age_one(age + (width - 1) / 2, np.log(mx))
        return _extended(middles, log_mx, first), age[-1] + width[-1] - 1

    def _unusable(self, key: Key, reason: str) -> MortflowError:
        return MortflowError(
            f"the standard for {label(key)} cannot be used: {reason}.",
            place=self._place,
            remedy="Give a published life table, or the counts of a large population.",
        )


def _with_age_one(age: Array, log_mx: Array) -> tuple[Array, Array]:
    """A line from infancy to the middle of ages 1-4 would triple the rate at age 1.

    So that rate is carried back from the next two, as a power of age.
    """
    if age[0] > 0 or age[1] == 1:
        return age, log_mx
    power = min((log_mx[2] - log_mx[1]) / np.log(age[2] / age[1]), 0)
    at_one = min(log_mx[1] - power * np.log(age[1]), log_mx[:2].max())
    return np.insert(age, 1, 1), np.insert(log_mx, 1, at_one)


def _extended(age: Array, log_mx: Array, first: float) -> Array:
    """At every age from `first`. Past the last it rises as over its last years, up to m = 1."""
    earlier = max(age[-1] - _LAST_YEARS, age[0])
    slope = (log_mx[-1] - np.interp(earlier, age, log_mx)) / (age[-1] - earlier)
    rise = np.clip(slope, 0, _STEEPEST) * np.maximum(_AGES - age[-1], 0)
    curve = np.interp(_AGES, age, log_mx) + np.minimum(rise, max(-log_mx[-1], 0))
    return np.where(first <= _AGES, curve, np.nan)
