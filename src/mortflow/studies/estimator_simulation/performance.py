"""What the replicates say about each estimator. Means are over the estimates that exist."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mortflow.arrays import Array, Indices
from mortflow.config.estimators import NO_ASSUMPTION
from mortflow.normal import normal_quantile
from mortflow.records.intervals import interval

_REFERENCES = ("ml2_hyperbolic", "ml2_gompertz", "product_limit", "moments")


@dataclass(frozen=True)
class Draws:
    """Arrays have a row for each (estimator, assumption) and a column for each replicate."""

    methods: list[tuple[str, str]]
    exposure: Array
    """One value for each replicate."""
    q: Array
    std_error: Array
    shape: Array
    outcome: Indices

    def labels(self) -> pd.DataFrame:
        return pd.DataFrame(self.methods, columns=["estimator", "assumption"])


def performance(draws: Draws, true_q: float, level: float) -> pd.DataFrame:
    """An estimate without an interval, as at q = 1, counts as one whose interval misses."""
    q, shape = pd.DataFrame(draws.q.T), pd.DataFrame(draws.shape.T)
    defined = q.count()
    lower, upper = interval(draws.q, draws.std_error, draws.exposure, level)
    covered = (lower <= true_q) & (true_q <= upper)
    plainly_covered = np.abs(draws.q - true_q) <= normal_quantile(level) * draws.std_error
    return draws.labels().assign(
        replicates=len(q),
        defined=defined,
        mean=q.mean(),
        bias=q.mean() - true_q,
        bias_std_error=q.sem(),
        sd=q.std(),
        rmse=((q - true_q) ** 2).mean() ** 0.5,
        mean_std_error=pd.DataFrame(draws.std_error.T).mean(),
        coverage=covered.sum(axis=1) / defined,
        plain_coverage=plainly_covered.sum(axis=1) / defined,
        mean_shape=shape.mean(),
        sd_shape=shape.std(),
    )


def paired_differences(draws: Draws) -> pd.DataFrame:
    """Estimators share their random error, so differences on the same replicates are sharp.

    The reference `moments` takes the assumption of the estimator that it is compared with.
    """
    position = {method: row for row, method in enumerate(draws.methods)}
    pairs = [
        (row, position[other], reference)
        for row, (estimator, assumption) in enumerate(draws.methods)
        for reference in _REFERENCES
        if (other := (reference, assumption if reference == "moments" else NO_ASSUMPTION))
        in position
        and reference != estimator
    ]
    rows, others = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
    references = [pair[2] for pair in pairs]
    gaps = pd.DataFrame((draws.q[rows] - draws.q[others]).T)
    labels = draws.labels().iloc[rows].reset_index(drop=True)
    return labels.assign(reference=references, pairs=gaps.count(), mean=gaps.mean(), sd=gaps.std())
