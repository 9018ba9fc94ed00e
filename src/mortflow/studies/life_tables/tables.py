"""Build the life tables, measure them, and draw ages at death from each."""

from typing import Any

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.config.fields import Bounds
from mortflow.fitting.closing import finish
from mortflow.lifetables import gompertz, measures
from mortflow.lifetables.columns import column
from mortflow.studies.life_tables import contrasts
from mortflow.studies.life_tables.settings import Settings
from mortflow.studies.study import PartTables, Study, Tables
from mortflow.tables.dataset import table_by_age
from mortflow.tables.schedules import keys_of, schedules

_FIRST_ROW = ("age", "ex", "ex_std_error", "ex_lower", "ex_upper")
_MEASURES = [
    *("curtate_ex", "entropy", "median_age", "modal_age"),
    *("gompertz_alpha", "gompertz_beta", "doubling_time", "last_survivor_age"),
    *("simulated_mean", "simulated_sd"),
]
_CHECKS = [
    *("gompertz_first_age", "gompertz_last_age", "gompertz_r_squared", "gompertz_fits"),
    *("median_ageing_rate", "simulated_gap"),
    *("closed_at_age", "closed_share", "closed_years", "rests_on_closure"),
]
_STRAIGHT = 0.9
"""A Gompertz line with a lower R² gives no doubling time worth quoting."""
_MUCH_OF_LIFE = 0.05
_VALUES = ("annuity_due", "insurance")
_OLDEST_BIN = 130
_FEW_SURVIVORS = 0.01
"""An impossible e at an age that fewer reach than this leaves the table's own e standing."""


def summarise(study: Study[Settings], parts: PartTables) -> Tables:
    settings = study.settings
    data = table_by_age(study.datasets["dataset"], study.place)
    finished = finish(data, settings, study.laws, study.place)
    table, keys = finished.table, keys_of(data)
    by_age = measures.by_age(table)
    summary, simulated = [], []
    values = [name for name in _VALUES if name in table]
    for (key, rows), (_, method) in zip(schedules(table), finished.methods.iterrows(), strict=True):
        found = key | {name: column(rows, name)[0] for name in (*_FIRST_ROW, *values)}
        found["possible"] = _stands(rows, method["impossible_at_age"])
        found |= _closure(rows, method)
        adult = by_age["ageing_rate"][rows.index[rows["age"].between(*settings.gompertz_ages)]]
        found["median_ageing_rate"] = adult.dropna().median()
        found["curtate_ex"] = by_age["curtate_ex"][rows.index[0]]
        found |= measures.summary(rows) | _gompertz(rows, settings.gompertz_ages, settings.lives)
        if np.isfinite(found["ex"]) and found["possible"]:
            random = study.random("deaths", *key.values())
            ages = measures.simulate_deaths(rows, settings.lives, random)
            found |= {"simulated_mean": ages.mean(), "simulated_sd": ages.std(ddof=1)}
            gap = ages.mean() - found["age"] - found["ex"]
            found["simulated_gap"] = gap / ages.std(ddof=1) * np.sqrt(len(ages))
            simulated.append(_by_year_of_age(rows, ages).assign(**key))
        summary.append(found)
    deaths = [*keys, "age", "width", "simulated", "expected"]
    columns = [*keys, *_FIRST_ROW, *_MEASURES, "possible", *values, *_CHECKS]
    measured = pd.DataFrame(summary, columns=columns)
    return {
        "life_tables": table,
        "methods": finished.methods,
        "law_parameters": finished.parameters,
        "summary": measured,
        "sex_gaps": contrasts.sex_gaps(measured, settings.level),
        "spread": contrasts.spread(measured, settings.level),
        "measures": by_age,
        "simulated_deaths": pd.concat(simulated or [pd.DataFrame(columns=deaths)])[deaths],
        "left_out": finished.left_out,
    }


def _stands(rows: pd.DataFrame, impossible_at: float) -> bool:
    if np.isnan(impossible_at):
        return True
    return bool(measures.survival_at(rows, np.array([impossible_at]))[0] < _FEW_SURVIVORS)


def _closure(rows: pd.DataFrame, method: "pd.Series[Any]") -> dict[str, float]:
    """The lives, and the years of life expectancy, from the age at which the table is closed."""
    age = method["law_from_age" if method["closure"] == "law" else "last_age"]
    beyond = rows[rows["age"] >= age]
    if method["closure"] in ("extinct", "unclosed") or beyond.empty:
        return {"rests_on_closure": False}
    share = beyond["lx"].iloc[0] / rows["lx"].iloc[0]
    years = beyond["Tx"].iloc[0] / rows["lx"].iloc[0]
    assumed = method["closure"] != "open_rate"
    return {
        "closed_at_age": age,
        "closed_share": share,
        "closed_years": years,
        "rests_on_closure": assumed and years > _MUCH_OF_LIFE * rows["ex"].iloc[0],
    }


def _gompertz(rows: pd.DataFrame, ages: Bounds, lives: int) -> dict[str, float]:
    """The line through ln m at the middles of the intervals; alpha is its value at age 0."""
    age, width, mx, qx = (column(rows, name) for name in ("age", "width", "mx", "qx"))
    used = (age >= ages.first) & (age <= ages.last) & (mx > 0) & (qx < 1)
    if used.sum() < 3:
        return {"gompertz_fits": False}
    middle, log_rate = (age + width / 2)[used], np.log(mx[used])
    beta, level = np.polyfit(middle, log_rate, 1)
    varies = np.ptp(log_rate) > 1e-9
    r_squared = beta**2 * middle.var() / log_rate.var() if varies else 0.0
    at_first_age = np.exp(level + beta * age[0])
    return {
        "gompertz_alpha": np.exp(level),
        "gompertz_beta": beta,
        "doubling_time": gompertz.doubling_time(beta),
        "last_survivor_age": age[0] + gompertz.last_survivor_age(at_first_age, beta, lives),
        "gompertz_first_age": age[used][0],
        "gompertz_last_age": (age + width)[used][-1] - 1,
        "gompertz_r_squared": r_squared,
        "gompertz_fits": beta > 0 and r_squared >= _STRAIGHT,
    }


def _by_year_of_age(rows: pd.DataFrame, ages: Array) -> pd.DataFrame:
    """Simulated and expected deaths; the last row holds all that are older."""
    first = np.floor(rows["age"].iloc[0])
    starts = np.arange(first, max(min(ages.max(), _OLDEST_BIN), first) // 1 + 1)
    edges = np.append(starts, np.inf)
    alive = np.append(measures.survival_at(rows, starts), 0)
    counts = {"simulated": np.histogram(ages, edges)[0], "expected": -len(ages) * np.diff(alive)}
    return pd.DataFrame({"age": starts, "width": np.diff(edges)} | counts)
