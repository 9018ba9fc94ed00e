"""Intervals from tables that pool overlapping years, such as 2019-2021 and 2020-2022.

Each such table is a mean of the yearly random walk. Its steps are smaller than the walk's and
move together, so taken as independent they promise too much.
"""

import numpy as np
from scipy.special import stdtrit

from mortflow.arrays import Array, Indices


def widening(first: Indices, last: Indices, ahead: Indices, level: float) -> Array:
    """For each table `ahead`, how many times wider than a random walk's its interval must be.

    The fitted tables run from `first` to `last`, and those ahead are as long as the latest.
    The degrees of freedom of the steps' variance are Satterthwaite's.
    """
    covariance = _of_means(np.append(first, ahead), np.append(last, ahead + last[-1] - first[-1]))
    past, future = np.split(np.eye(len(covariance)), [len(first)])
    gaps, horizons = np.diff(first)[:, None], ahead - first[-1]
    drift, freedom = (past[-1] - past[0]) / gaps.sum(), len(gaps) - 1
    surprises = (np.diff(past, axis=0) - gaps * drift) / np.sqrt(gaps * freedom)
    scatter = surprises @ covariance @ surprises.T
    errors = future - past[-1] - horizons[:, None] * drift
    true = np.diag(errors @ covariance @ errors.T)
    assumed = np.trace(scatter) * (horizons + horizons**2 / gaps.sum())
    effective, tail = np.trace(scatter) ** 2 / np.sum(scatter**2), (1 + level) / 2
    factor: Array = np.sqrt(true / assumed) * stdtrit(effective, tail) / stdtrit(freedom, tail)
    return factor


def _of_means(first: Indices, last: Indices) -> Array:
    """The covariance of the means, over these runs of years, of a walk with steps of variance 1."""
    years = np.arange(first.min(), last.max() + 1)
    after_step = (last[:, None] - years + 1) / (last - first + 1)[:, None]
    shares = np.clip(after_step, 0, 1)
    covariance: Array = shares @ shares.T
    return covariance
