"""The product limit by age on a million records, against statsmodels."""

import numpy as np
import pandas as pd
from measuring import Comparison, cpu_time
from statsmodels.duration.survfunc import SurvfuncRight

from mortflow.records.rates import rates_by_age
from mortflow.sources.simulated_portfolio import reader as simulated_portfolio
from mortflow.sources.simulated_portfolio.settings import Settings

LIVES = 1_000_000


def measure() -> list[Comparison]:
    """Ages from dates have many ties; adding a fraction of a day to each removes them all."""
    dated = simulated_portfolio.read(Settings(source="simulated_portfolio", lives=LIVES)).table
    jitter = np.random.default_rng(1).random((2, LIVES)) / 1000
    distinct = dated.assign(entry=dated["entry"] + jitter[0], exit=dated["exit"] - jitter[1])
    return [_compare(dated, "ages from dates"), _compare(distinct, "no two ages alike")]


def _compare(records: pd.DataFrame, kind: str) -> Comparison:
    ours, ours_seconds = cpu_time(lambda: rates_by_age(records, [("product_limit", "none")]), 3)
    theirs, their_seconds = cpu_time(lambda: _by_statsmodels(records, ours["age"].to_numpy()), 3)
    exists = (ours["status"] == "ok").to_numpy()
    gap = np.abs(ours["q"].to_numpy() - theirs)[exists].max()
    return Comparison(
        work=f"product limit by age, a million records, {kind}",
        baseline="statsmodels' SurvfuncRight",
        target=2,
        ours_seconds=ours_seconds,
        baseline_seconds=their_seconds,
        same_result=bool(gap < 1e-9),
        check=f"q within 1e-9 at {exists.sum()} ages",
    )


def _by_statsmodels(records: pd.DataFrame, ages: np.ndarray) -> np.ndarray:
    """One curve over all ages, read at each birthday."""
    entry, leaves, died = (records[name].to_numpy() for name in ("entry", "exit", "died"))
    curve = SurvfuncRight(leaves, died, entry=entry)
    birthdays = np.searchsorted(curve.surv_times, np.append(ages, ages[-1] + 1), side="right")
    survival = np.append(1.0, curve.surv_prob)[birthdays]
    return 1 - survival[1:] / survival[:-1]
