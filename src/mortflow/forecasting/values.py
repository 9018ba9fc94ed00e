"""What a forecast means for a life: expectancies, annuities, insurance, and whole life tables."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mortflow.arrays import Array, Indices, Mask
from mortflow.config.forecast_rules import ForecastRules
from mortflow.errors import MortflowError
from mortflow.forecasting.closing import Closed, close, life_tables
from mortflow.forecasting.forecasts import SOURCES, Forecast, limits
from mortflow.forecasting.surfaces import Surface
from mortflow.forecasting.survival import probabilities, years_lived
from mortflow.laws.law import Law
from mortflow.lifetables.building import RADIX, accumulate
from mortflow.lifetables.measures import present_values
from mortflow.lifetables.present_values import annuity_due
from mortflow.tables.checks import LIFE_TABLE
from mortflow.tables.plausibility import possible_expectancy
from mortflow.tables.schedules import label

PENSION_AGE = 65
_PATHS_AT_ONCE = 50


@dataclass(frozen=True)
class Values:
    rows: pd.DataFrame
    """Population, sex, model, basis, year and age. A `cohort` row follows those then that old."""
    measures: dict[str, Array]
    """`ex`, and with interest `annuity_due` and `insurance`: (1 + paths, rows), central first."""
    level: float

    def table(self) -> pd.DataFrame:
        """A value is blank where its life expectancy is impossible, and so are such limits."""
        columns, (central, either) = {}, self._impossible()
        for name, found in self.measures.items():
            lower, upper = np.where(either, np.nan, limits(found[1:], self.level))
            columns[name] = np.where(central, np.nan, found[0])
            columns |= {f"{name}_lower": lower, f"{name}_upper": upper}
        return self.rows.assign(**columns)

    @property
    def withheld(self) -> Mask:
        """The rows of `table` in which something is blank for that reason."""
        return self._impossible()[1]

    def _impossible(self) -> tuple[Mask, Mask]:
        ex = np.vstack([self.measures["ex"][:1], limits(self.measures["ex"][1:], self.level)])
        wrong = ~possible_expectancy(self.rows["age"], ex) & ~np.isnan(ex)
        wrong[0] |= np.isnan(ex[0])
        return wrong[0], np.logical_or.reduce(wrong)

    def path_table(self) -> pd.DataFrame:
        paths = len(self.measures["ex"]) - 1
        rows = self.rows.loc[self.rows.index.repeat(paths)].reset_index(drop=True)
        columns = {name: found[1:].T.ravel() for name, found in self.measures.items()}
        return rows.assign(path=np.tile(np.arange(paths) + 1, len(self.rows)), **columns)


def values(
    forecast: Forecast,
    law: Law | None = None,
    sources: Collection[str] = SOURCES,
    years: int | None = None,
) -> Values:
    """For each of the first `years` of the forecast. Paths run on until every cohort has died.

    A cohort's values are NaN if it lives into a year that the law cannot close.
    """
    rules, shown = forecast.rules, forecast.years(years)
    ages = value_ages(forecast.base.surface, rules)
    needed = len(shown) + rules.end_age - ages[0]
    closed = _closed(forecast, needed, law, len(shown))
    paths = forecast.paths(needed, sources)
    cases = [(basis, age) for basis in ("period", "cohort") for age in ages]
    batches = [
        _measures(closed.mx[None], closed, cases, len(shown), rules.interest),
        *(
            _measures(closed.paths(some), closed, cases, len(shown), rules.interest)
            for some in np.split(paths, range(_PATHS_AT_ONCE, len(paths), _PATHS_AT_ONCE))
        ),
    ]
    rows = pd.DataFrame(
        [(basis, year, age) for basis, age in cases for year in shown],
        columns=["basis", "year", "age"],
    )
    measures = {name: np.concatenate([batch[name] for batch in batches]) for name in batches[0]}
    return Values(_named(forecast, rows), measures, rules.level)


def observed_values(surface: Surface, rules: ForecastRules, law: Law | None = None) -> pd.DataFrame:
    """Period values of each year's own rates, closed as a forecast is, so that the two join."""
    closed = close(surface, surface.years, np.log(surface.positive_rates()), law, rules.end_age)
    cases = [("period", age) for age in value_ages(surface, rules)]
    found = _measures(closed.mx[None], closed, cases, len(surface.years), rules.interest)
    keys = [surface.key | {"year": year, "age": age} for _, age in cases for year in surface.years]
    return pd.DataFrame(keys).assign(**{name: each[0] for name, each in found.items()})


def value_ages(surface: Surface, rules: ForecastRules) -> list[int]:
    """The ages asked for, or the first age and 65."""
    first, asked = int(np.ceil(surface.age[0])), rules.at_ages
    if asked and min(asked) < first:
        raise MortflowError(
            f"values at age {min(asked)} were asked for, but the rates start at {first}.",
            place=label(surface.key),
            remedy="Ask for older ages, or fit younger ones too.",
        )
    return sorted(asked or {first, max(first, PENSION_AGE)})


def period_tables(forecast: Forecast, law: Law | None = None) -> pd.DataFrame:
    """The central life table of each year ahead."""
    surface, end_age = forecast.base.surface, forecast.rules.end_age
    tables, _ = life_tables(surface, forecast.years(), forecast.central(), law, end_age)
    return _finished(forecast, tables, "year")


def cohort_tables(forecast: Forecast, law: Law | None = None) -> pd.DataFrame:
    """The central life tables, from 65 on, of those who reach 65 in each year ahead.

    If 65 is not among the `at_ages`, the first of those takes its place.
    """
    ages, years = value_ages(forecast.base.surface, forecast.rules), forecast.years()
    first = PENSION_AGE if PENSION_AGE in ages else ages[0]
    closed = _closed(forecast, len(years) + forecast.rules.end_age - first, law)
    when, at = _lifelines(closed, "cohort", first, len(years))
    mx = closed.mx[when, at]
    qx, ax = probabilities(mx[:, :-1], np.ones(1), closed.ax[when[:, :-1], at[:-1]])
    rates = {
        "cohort": np.repeat(years - first, len(at)),
        "age": np.tile(closed.age[at], len(years)),
        "width": np.tile(closed.width[at], len(years)),
        "mx": mx.ravel(),
        "qx": np.column_stack([qx, np.ones(len(years))]).ravel(),
        "ax": np.column_stack([ax, 1 / mx[:, -1]]).ravel(),
        "lx": RADIX,
    }
    tables = accumulate(pd.DataFrame(forecast.key | rates))
    return _finished(forecast, tables, "cohort")


def _finished(forecast: Forecast, tables: pd.DataFrame, time: str) -> pd.DataFrame:
    shown = _named(forecast, tables[[time, "age", "width", *LIFE_TABLE]])
    interest = forecast.rules.interest
    return shown if interest is None else shown.merge(present_values(tables, interest), how="left")


def _closed(forecast: Forecast, years: int, law: Law | None, required: int | None = None) -> Closed:
    surface, end_age = forecast.base.surface, forecast.rules.end_age
    return close(surface, forecast.years(years), forecast.central(years), law, end_age, required)


def _named(forecast: Forecast, table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(**forecast.key, model=forecast.model)[[*forecast.key, "model", *table]]


def _lifelines(closed: Closed, basis: str, age: int, years: int) -> tuple[Indices, Indices]:
    """Where to find the rates from `age` on: rows (years, ages) and columns (ages,)."""
    at = np.flatnonzero(closed.age >= age)
    return np.arange(years)[:, None] + (basis == "cohort") * np.arange(len(at)), at


def _measures(
    mx: Array, closed: Closed, cases: list[tuple[str, int]], years: int, interest: float | None
) -> dict[str, Array]:
    expectancies, annuities, sound = [], [], []
    for basis, age in cases:
        when, at = _lifelines(closed, basis, age, years)
        rates, ax = mx[:, when, at], closed.ax[when[:, :-1], at[:-1]]
        sound.append(closed.sound[when].all(axis=1))
        open_rate = rates[..., -1:]
        if len(at) > 1:
            expectancies.append(years_lived(rates, closed.width[at], ax))
        else:
            expectancies.append(1 / open_rate[..., 0])
        if interest is not None:
            qx = probabilities(rates[..., :-1], np.ones(1), ax)[0]
            qx = np.concatenate([qx, -np.expm1(-open_rate)], axis=-1)
            annuities.append(annuity_due(qx, interest)[..., 0])
    found = {"ex": np.hstack(expectancies)}
    if interest is not None:
        annuity = np.hstack(annuities)
        found |= {"annuity_due": annuity, "insurance": 1 - interest / (1 + interest) * annuity}
    return {name: np.where(np.hstack(sound), each, np.nan) for name, each in found.items()}
