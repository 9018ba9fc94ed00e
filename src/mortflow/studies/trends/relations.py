"""Brass's alpha and beta from each life table to the next."""

import numpy as np
import pandas as pd

from mortflow.config.fields import Bounds
from mortflow.lifetables.brass import Relation, logit, relate
from mortflow.studies.trends.series import each_series
from mortflow.tables.schedules import SERIES, time_of


def brass_steps(tables: pd.DataFrame, ages: Bounds, window: int) -> pd.DataFrame:
    """A row for each schedule but a series' first, with centred means over `window` steps."""
    time = time_of(tables)
    steps = []
    for key, rows in each_series(tables):
        lx = rows.pivot(index=time, columns="age", values="lx")
        for previous, current in zip(lx.index[:-1], lx.index[1:], strict=True):
            pair = lx.loc[[current, previous]].dropna(axis=1)
            age = pair.columns.to_numpy(dtype=float)
            if (wanted := (age >= ages.first) & (age <= ages.last)).any():
                relation = relate(*logit(pair.to_numpy()[:, wanted] / pair.to_numpy()[:, :1]))
                steps.append(key | {time: current, "previous": previous} | relation._asdict())
    table = pd.DataFrame(steps, columns=[*SERIES, time, "previous", *Relation._fields])
    table = table[np.isfinite(table["alpha"].astype(float))]
    for name in ("alpha", "beta"):
        table[f"{name}_moving_average"] = table.groupby(SERIES)[name].transform(
            lambda values: values.rolling(window, center=True).mean()
        )
    return table
