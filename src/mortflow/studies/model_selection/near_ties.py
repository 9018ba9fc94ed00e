"""Whether one law's share of the schedules is clearly above another's."""

import numpy as np
import pandas as pd

_CLEAR_LEAD = 2
"""In standard errors of the difference between two laws' shares of the same schedules."""


def near_the_lead(met: pd.DataFrame) -> list[tuple[str, float]]:
    """Laws and their shares, largest first. `met` has a 1 or a 0 by schedule and law.

    As in McNemar's test, only the schedules in which two laws differ tell them apart.
    """
    marks = met.to_numpy(float)
    with np.errstate(invalid="ignore"):  # a law with no mark has no share, and comes last
        shares = np.nansum(marks, axis=0) / np.isfinite(marks).sum(axis=0)
    order = np.argsort(-shares, kind="stable")
    gaps = marks[:, order[:1]] - marks
    near = np.nansum(gaps, axis=0) <= _CLEAR_LEAD * np.sqrt(np.nansum(np.abs(gaps), axis=0))
    return [(str(met.columns[at]), float(shares[at])) for at in order if near[at]]
