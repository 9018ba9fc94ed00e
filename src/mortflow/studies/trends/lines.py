"""A straight line through ln q for each year."""

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS

from mortflow.arrays import Array
from mortflow.config.fields import Bounds
from mortflow.lifetables.gompertz import curtate_expectation_of_line, doubling_time
from mortflow.tables.schedules import SERIES, keys_of, schedules

_TERMS = ("intercept", "slope")
_COLUMNS = [
    "first_age",
    "last_age",
    "ages",
    "ages_left_out",
    *(term + part for term in _TERMS for part in ("", "_std_error", "_lower", "_upper")),
    "r_squared",
    "durbin_watson",
    "doubling_time",
    "curtate_age",
    "curtate_ex",
    "wavy",
]
_LEAST_DURBIN_WATSON = 1.0


def gompertz_lines(
    rates: pd.DataFrame, ages: Bounds, level: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each schedule's line, and its residuals. A schedule needs three ages with 0 < q < 1.

    A wider group enters as its mean yearly q, at the middle one of its whole ages.
    """
    keys = keys_of(rates)
    # Tables of one series may begin at different ages; their expectations must be comparable.
    starts = rates.groupby(keys)["age"].min().groupby(SERIES).max()
    lines, residuals = [], []
    for key, schedule in schedules(rates):
        rows = schedule[schedule["age"].between(*ages) & np.isfinite(schedule["width"])]
        used = rows[(rows["qx"] > 0) & (rows["qx"] < 1)]
        if len(used) < 3:
            continue
        age = (used["age"] + (used["width"] - 1) / 2).to_numpy()
        log_qx = np.log(-np.expm1(np.log1p(-used["qx"]) / used["width"])).to_numpy()
        line = _line(age, log_qx, level)
        start = int(starts[key["population"], key["sex"]])
        lines.append(
            key
            | line
            | {
                "first_age": used["age"].min(),
                "last_age": used["age"].max(),
                "ages": len(used),
                "ages_left_out": len(rows) - len(used),
                "doubling_time": doubling_time(line["slope"]),
                "wavy": line["durbin_watson"] < _LEAST_DURBIN_WATSON,
                "curtate_age": start,
                "curtate_ex": curtate_expectation_of_line(line["intercept"], line["slope"], start),
            }
        )
        fitted = line["intercept"] + line["slope"] * age
        residuals.append(
            used[[*keys, "age", "width"]].assign(log_qx=log_qx, residual=log_qx - fitted)
        )
    empty = pd.DataFrame(columns=[*keys, "age", "width", "log_qx", "residual"])
    table = pd.DataFrame(lines, columns=[*keys, *_COLUMNS])
    return table.assign(slope_changed=_slope_changed(table)), pd.concat(residuals or [empty])


def _slope_changed(lines: pd.DataFrame) -> "pd.Series[bool]":
    """Whether a slope's interval lies clear of that of the first line in its series."""
    first = lines.groupby(SERIES)[["slope_lower", "slope_upper"]].transform("first")
    steeper = lines["slope_lower"] > first["slope_upper"]
    return steeper | (lines["slope_upper"] < first["slope_lower"])


def _line(age: Array, log_qx: Array, level: float) -> dict[str, float]:
    fit = OLS(log_qx, np.column_stack([np.ones_like(age), age])).fit()
    line = {
        "r_squared": fit.rsquared if np.ptp(log_qx) > 0 else np.nan,
        "durbin_watson": np.sum(np.diff(fit.resid) ** 2) / fit.ssr if fit.ssr > 0 else np.nan,
    }
    for term, estimate, error, (lower, upper) in zip(
        _TERMS, fit.params, fit.bse, fit.conf_int(1 - level), strict=True
    ):
        line[term], line[f"{term}_std_error"] = estimate, error
        line[f"{term}_lower"], line[f"{term}_upper"] = lower, upper
    return line
