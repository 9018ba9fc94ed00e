"""One series' life expectancy: as it was, as it is forecast, and had other years been learnt."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mortflow.arrays import Array
from mortflow.errors import MortflowError
from mortflow.forecasting.base_period import base_period
from mortflow.forecasting.forecasts import Forecast, forecast, limits
from mortflow.forecasting.models import refusal
from mortflow.forecasting.surfaces import Surface
from mortflow.forecasting.values import PENSION_AGE, Values, observed_values, values
from mortflow.laws.law import Law
from mortflow.lifetables.closure import OLD_AGE
from mortflow.studies.forecast.settings import Settings
from mortflow.studies.study import Study
from mortflow.tables.plausibility import possible_expectancy

_WIDEST_SHARE, _WIDEST_YEARS = 0.5, 20
_INNER_BANDS = (0.5, 0.8)
_RECENT_YEARS = 15
_CLOSING_YEARS = 20
_NO_DEATHS = 1e-12


def pension_age(ages: list[int]) -> int:
    """The age of the annuity and the cohort that the paper follows."""
    return PENSION_AGE if PENSION_AGE in ages else ages[0]


def headline_age(ages: list[int]) -> int:
    """The age of the period life expectancy that the paper leads with."""
    return 0 if 0 in ages else pension_age(ages)


def widest(ex: ArrayLike) -> Array:
    """The width, in years, beyond which an interval of a life expectancy says little."""
    years: Array = np.minimum(_WIDEST_SHARE * np.asarray(ex, dtype=float), _WIDEST_YEARS)
    return years


def at_age(made: Forecast, age: int) -> Forecast:
    return replace(made, rules=made.rules.model_copy(update={"at_ages": [age]}))


def attainable(made: Forecast, law: Law) -> tuple[Values, str]:
    """The values, and why some cohorts have none, if so."""
    found = values(made, law)
    reason = f'the law "{law.name}" gives no plausible rates in the years of their old age.'
    return found, reason if np.isnan(found.measures["ex"][0]).any() else ""


def checked(found: Values) -> pd.DataFrame:
    """The values with a `check`, which says why any is blank or of little use."""
    rows = found.table()
    wide = rows["ex_upper"] - rows["ex_lower"] > widest(rows["ex"])
    faults = [rows["ex"].isna().to_numpy(), found.withheld, wide.to_numpy()]
    return rows.assign(check=np.select(faults, ["impossible", "impossible_interval", "wide"], "ok"))


def fans(found: Values, rows: pd.DataFrame) -> pd.DataFrame:
    """Nested bands of life expectancy, wherever the checked `rows` have an interval."""
    bands = []
    for level in (*(inner for inner in _INNER_BANDS if inner < found.level), found.level):
        lower, upper = limits(found.measures["ex"][1:], level)
        band = found.rows.assign(level=level, ex_lower=lower, ex_upper=upper)
        bands.append(band[rows["ex_lower"].notna()])
    return pd.concat(bands)


def history(made: Forecast, past: Surface, law: Law) -> pd.DataFrame:
    """Period life expectancy from the rates of `past`; blank where it is not humanly possible."""
    # A zero among the young is kept, in effect. Only the closing law needs rates above zero.
    young = past.age < min(OLD_AGE, past.end_age - _CLOSING_YEARS)
    mx = np.where(young & (past.mx == 0), _NO_DEATHS, past.mx)
    rows = observed_values(replace(past, mx=mx), made.rules, law)
    return rows.assign(
        ex=rows["ex"].where(possible_expectancy(rows["age"], rows["ex"])),
        shock=rows["year"].isin(made.base.shocks["year"]),
    )


def alternatives(study: Study[Settings], made: Forecast, surface: Surface) -> pd.DataFrame:
    """The last year's central life expectancy from the latest years alone, and with the shocks."""
    settings, base = study.settings, made.base
    changes: dict[str, dict[str, object]] = {}
    if base.origin - base.surface.years[0] >= _RECENT_YEARS:
        changes["recent_years"] = {"base_years": _RECENT_YEARS}
    if len(base.shocks):
        changes["shocks_kept"] = {"shock_years": []}
    rows = []
    for name, change in changes.items():
        rules = settings.model_copy(update=change)
        other = base_period(surface, rules)
        if refusal(made.model, other.surface):
            continue
        with suppress(MortflowError):  # rates that no law can close are no alternative
            again = forecast(other, made.model, rules, study.random)
            found = checked(values(again, study.laws[settings.closure], sources=()))
            found = found[(found["basis"] == "period") & (found["year"] == made.years()[-1])]
            named = found.assign(alternative=name, base_first=other.surface.years[0])
            rows += named.dropna(subset="ex").to_dict("records")
    return pd.DataFrame(rows)
