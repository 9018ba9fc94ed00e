"""Whether one law's share of the schedules is clearly above another's."""

import numpy as np
import pandas as pd

_CLEAR_LEAD = 2
"""In standard errors of the difference between two laws' shares of the same schedules."""


def near_the_lead(met: pd.DataFrame) -> list[tuple[str, float]]:
    """Laws and their shares, largest first. `met` has a 1 or a 0 by schedule and law.

    As in McNemar's test, only the schedules in which two laws differ tell them apart.
    """
    shares = met.mean().sort_values(ascending=False, kind="stable")
    gaps = met.rsub(met[shares.index[0]], axis=0)
    near = gaps.sum() <= _CLEAR_LEAD * np.sqrt(gaps.abs().sum())
    return [(str(law), share) for law, share in shares.items() if near[str(law)]]
