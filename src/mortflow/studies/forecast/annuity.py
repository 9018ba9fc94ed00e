"""How much one annuity depends on the closing law, on the model and on chance.

It is the annuity-due of those who reach 65 in the first year of the forecast, on their own rates.
"""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.errors import MortflowError
from mortflow.figures.shown_schedules import of_series
from mortflow.forecasting.forecasts import SOURCES, Forecast, limits
from mortflow.forecasting.values import value_ages, values
from mortflow.laws.law import Law
from mortflow.lifetables.columns import column
from mortflow.studies.forecast.expectancy import at_age, checked, pension_age
from mortflow.studies.forecast.settings import Settings
from mortflow.studies.study import Study
from mortflow.tables.schedules import SERIES

VARIANT_COLUMNS = [*SERIES, "year", "age", "source", "variant", "annuity_due"]
SOURCE_COLUMNS = [
    *(*SERIES, "year", "age", "source", "annuity_due", "low", "high", "share", "sd", "lives"),
    *("outlier", "share_without"),
]

_FEWEST_FOR_OUTLIER = 4
_CHANCE = ("parameters", "drift", "walk")
_PATHS = {**{name: (name,) for name in _CHANCE}, "chance": _CHANCE, "all": SOURCES}


def under_each_closure(study: Study[Settings], made: Forecast) -> pd.DataFrame:
    made, rows = _at_pension_age(made), []
    for name in dict.fromkeys([study.settings.closure, *study.settings.other_closures]):
        with suppress(MortflowError):  # a law that cannot be fitted to these ages
            found = checked(values(made, study.laws[name], sources=(), years=1))
            rows.append(found[found["basis"] == "cohort"].assign(source="closure", variant=name))
    return pd.concat(rows)[VARIANT_COLUMNS].dropna(subset="annuity_due")


def by_chance(made: Forecast, law: Law, cohorts: pd.DataFrame, interest: float) -> pd.DataFrame:
    """The annuity's interval when paths differ by one source alone, by chance, and by all.

    `lives` is how many annuitants it takes for the luck of their own lifetimes, averaged, to be as
    small as that source.
    """
    made, rows = _at_pension_age(made), []
    first = cohorts[cohorts["cohort"] == cohorts["cohort"].min()]
    own_luck = one_life_variance(column(first, "dx"), interest)
    for source, sources in _PATHS.items():
        found = values(made, law, sources, years=1)
        at = found.rows["basis"] == "cohort"
        central, *paths = found.measures["annuity_due"][:, at][:, 0]
        if paths:
            low, high = limits(np.array(paths), found.level)
            sd = float(np.std(paths, ddof=1))
            spread = {"low": low, "high": high, "sd": sd, "lives": own_luck / sd**2 if sd else None}
            rows.append(found.rows[at].assign(source=source, annuity_due=central, **spread))
    return pd.concat(rows).astype({"lives": float}) if rows else pd.DataFrame()


def one_life_variance(dx: Array, interest: float) -> float:
    """The variance of what 1 a year in advance costs, over the year in which one life ends."""
    paid = np.cumsum((1 + interest) ** -np.arange(len(dx), dtype=float))
    return float(np.average((paid - np.average(paid, weights=dx)) ** 2, weights=dx))


def under_each_model(closures: pd.DataFrame, sound: pd.DataFrame) -> pd.DataFrame:
    """The rows of the `sound` models' values for the cohorts that `closures` follows."""
    cohorts = closures[[*SERIES, "year", "age"]].drop_duplicates()
    rows = sound[sound["basis"] == "cohort"].merge(cohorts)
    return rows.assign(source="model", variant=rows["model"])[VARIANT_COLUMNS]


def sources(variants: pd.DataFrame, chance: pd.DataFrame, lead: pd.DataFrame) -> pd.DataFrame:
    """The range over two variants or more, beside the intervals; `share` is its relative width.

    Intervals are dropped where the `lead` model's own is not humanly possible.
    """
    cohort = [*SERIES, "year", "age"]
    groups = variants.groupby([*cohort, "source"])["annuity_due"]
    ranges = groups.agg(low="min", high="max", variants="size").reset_index()
    lead = lead[lead["basis"] == "cohort"].dropna(subset="annuity_due")
    ranges = ranges[ranges["variants"] > 1].merge(lead[[*cohort, "annuity_due"]])
    records: list[Any] = ranges.to_dict("records")
    spreads = [row | _without_outlier(of_series(variants, row), row) for row in records]
    bounded = chance.merge(lead.dropna(subset="annuity_due_lower")[cohort])
    rows = pd.DataFrame([*spreads, *bounded.to_dict("records")], columns=SOURCE_COLUMNS)
    rows["share"] = (rows["high"] - rows["low"]) / rows["annuity_due"]
    return rows.sort_values(SERIES, kind="stable")


def _without_outlier(variants: pd.DataFrame, row: dict[str, Any]) -> dict[str, Any]:
    """The variant that does most to widen a range of four or more, and the `share` of the rest."""
    rows = variants[variants["source"] == row["source"]].sort_values("annuity_due")
    if len(rows) < _FEWEST_FOR_OUTLIER:
        return {}
    value = column(rows, "annuity_due")
    width, end = min((np.ptp(value[1:]), 0), (np.ptp(value[:-1]), -1))
    return {"outlier": rows["variant"].iloc[end], "share_without": width / row["annuity_due"]}


def _at_pension_age(made: Forecast) -> Forecast:
    return at_age(made, pension_age(value_ages(made.base.surface, made.rules)))
