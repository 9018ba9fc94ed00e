"""Each model's record in the back-test, beside that of the model that the paper gives."""

import numpy as np
import pandas as pd

from mortflow.forecasting.back_test import scores
from mortflow.tables.schedules import SERIES

COLUMNS = [
    *("model", "forecasts", "log_mx_rmse", "ex_bias", "ex_mean_absolute_error", "coverage", "crps"),
    *("too_low", "wins", "log_mx_ratio", "ex_ratio"),
]

_ERRORS = {"log_mx_ratio": "log_mx_rmse", "ex_ratio": "ex_mean_absolute_error"}


def standings(backtest: pd.DataFrame, lead: str, by: list[str]) -> pd.DataFrame:
    """Mean scores by model within `by`.

    A model may be refused at the earlier origins, so the ratios of its errors to the lead's, and
    its `wins` in ln m, are over the forecasts that both made. `too_low` counts its forecasts whose
    life expectancy fell short on average.
    """
    if backtest["shock"].all():
        return pd.DataFrame(columns=[*by, *COLUMNS])
    one_forecast = list(dict.fromkeys([*by, *SERIES, "origin"]))
    each = scores(backtest, [*one_forecast, "model"])
    leads = each[each["model"] == lead][[*one_forecast, *_ERRORS.values()]]
    pairs = each.merge(leads, on=one_forecast, suffixes=("", "_lead"))
    pairs["wins"] = pairs["log_mx_rmse"] < pairs["log_mx_rmse_lead"]
    groups = [*by, "model"]
    sums = pairs.groupby(groups).sum(numeric_only=True)
    compared = sums[["wins"]].assign(
        **{name: sums[of] / sums[f"{of}_lead"].replace(0, np.nan) for name, of in _ERRORS.items()}
    )
    too_low = each.assign(too_low=each["ex_bias"] < 0).groupby(groups)["too_low"].sum()
    table = scores(backtest, groups).join(too_low, on=groups).join(compared, on=groups)
    return table.sort_values([*by, "log_mx_ratio"], kind="stable")[[*by, *COLUMNS]]
