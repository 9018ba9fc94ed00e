"""The graduation against the true law, where simulated records carry it."""

import numpy as np
import pandas as pd

from mortflow.graduating.experience import in_groups
from mortflow.graduating.graduation import expectancies
from mortflow.records.counts import counts_from_records
from mortflow.studies.graduation.settings import Settings
from mortflow.studies.study import Study
from mortflow.tables.records import TRUE_LAW
from mortflow.tables.schedules import keys_of, rows_of

COLUMNS = [
    *("ages", "covered", "error", "crude_error", "nearer", "quoted_age", "true_ex", "ex_covered"),
    *("oldest_age", "oldest_ratio"),
]


def with_true_rates(
    rates: pd.DataFrame, records: pd.DataFrame, study: Study[Settings]
) -> pd.DataFrame:
    """With `true_mx`. Several laws have their mean, by the exposure at that age or the last."""
    records, keys = in_groups(records, study.settings.by, study.place), keys_of(rates)
    weighted, weights = [], []
    for _, lives in records.groupby(list(TRUE_LAW)):
        alpha, beta = lives[list(TRUE_LAW)].iloc[0]
        own = rates[[*keys, "age"]].merge(counts_from_records(lives), how="left")["exposure"]
        weights.append(own.fillna(0))
        weighted.append(alpha * np.exp(beta * rates["age"]) * np.expm1(beta) / beta)
    exposure = pd.concat(weights, axis=1, ignore_index=True)
    shares = exposure.div(exposure.sum(axis=1), axis=0).groupby([rates[key] for key in keys])
    mean = (shares.ffill().to_numpy() * np.column_stack(weighted)).sum(axis=1)
    return rates.assign(true_mx=mean)


def against_truth(rates: pd.DataFrame, fits: pd.DataFrame) -> pd.DataFrame:
    """Errors are root mean squares in ln m, at the ages that rest on data and have deaths."""
    rows = []
    for fit in fits.to_dict("records"):
        key = {name: fit[name] for name in keys_of(fits)}
        own = rows_of(rates, key)
        seen = own[(own["rests_on"] == "data") & (own["deaths"] > 0)]
        later = own["true_mx"][own["age"] >= fit["quoted_age"]].to_numpy()
        true_ex = expectancies(later[None])[0, 0] if fit["closed"] else np.nan
        error, crude_error = (
            np.sqrt((np.log(mx / seen["true_mx"]) ** 2).mean())
            for mx in (seen["mx"], seen["deaths"] / seen["exposure"])
        )
        oldest = own[own["width"] == 1].iloc[-1]
        rows.append(
            key
            | {
                "ages": len(seen),
                "covered": seen["true_mx"].between(seen["mx_lower"], seen["mx_upper"]).sum(),
                "error": error,
                "crude_error": crude_error,
                "nearer": error < crude_error,
                "quoted_age": fit["quoted_age"],
                "true_ex": true_ex,
                "ex_covered": fit["ex_lower"] <= true_ex <= fit["ex_upper"],
                "oldest_age": oldest["age"],
                "oldest_ratio": oldest["mx"] / oldest["true_mx"],
            }
        )
    return pd.DataFrame(rows)
