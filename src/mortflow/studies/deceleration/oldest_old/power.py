"""How often the test of a plateau would notice a hazard that still rises.

The likelihood ratio is close to a non-central chi-square. Its non-centrality is the ratio itself
on the *expected* deaths under the rise, among lives that are watched as the real ones were.
"""

from statistics import NormalDist

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.fitting.lives.fits import Fitter, Sample
from mortflow.laws.catalogue.old_age import gompertz
from mortflow.laws.catalogue.oldest_old import constant
from mortflow.normal import normal_quantile

ENOUGH_POWER = 0.8
_LIVES = 200
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
_ALL_DEAD = 25.0
"""A cumulative hazard."""
_STEEPEST = 1.0
_ROUNDS = 3
_GOLDEN = (np.sqrt(5) - 1) / 2


class Power:
    """For the lives above a threshold, whose level hazard is `hazard`."""

    def __init__(self, sample: Sample, threshold: float, hazard: float, alpha: float) -> None:
        records, lives = sample.records, sample.lifetimes
        self._hazard, self._deaths = hazard, lives.total_deaths
        self._critical = normal_quantile(1 - alpha)
        self._middle = np.average(lives.dying.time, weights=lives.dying.weight)
        self._middle += lives.base - threshold
        weight = records["weight"].to_numpy() if "weight" in records else np.ones(len(records))
        entry = records["entry"].to_numpy() - threshold
        latest = records.reindex(columns=["latest_exit"]).to_numpy(dtype=float)[:, 0] - threshold
        order = np.lexsort((latest, entry))
        steps = (np.arange(_LIVES) + 0.5) / _LIVES * weight.sum()
        chosen = order[np.searchsorted(np.cumsum(weight[order]), steps)]
        self._entry, self._latest = entry[chosen], latest[chosen]
        free = np.isnan(latest)
        watched = _times_watched(records[free], weight[free]) if free.any() else np.inf
        self._end = np.where(free[chosen], self._entry + watched, self._latest)

    def against(self, slope: float) -> float:
        """The chance that the test finds a rise, if the log hazard rises by `slope` a year."""
        return NormalDist().cdf(self._root_of_ratio(slope) - self._critical)

    def slope_detected(self) -> float:
        """The slope that is found four times in five, or NaN if even a very steep one is not."""
        needed, slope = self._critical + NormalDist().inv_cdf(ENOUGH_POWER), 0.05
        for _ in range(_ROUNDS):
            slope = min(slope * needed / max(self._root_of_ratio(slope), 1e-3), _STEEPEST)
        return slope if slope < _STEEPEST else np.nan

    def _root_of_ratio(self, slope: float) -> float:
        expected = self._expected(slope)
        fitter = Fitter(Sample({}, expected, expected[[]]), 0)
        ratio = 2 * (fitter.fit(constant).loss[0] - fitter.fit(gompertz).loss[0])
        return float(np.sqrt(max(ratio, 0) * self._deaths / fitter.sample.lifetimes.total_deaths))

    def _expected(self, slope: float) -> pd.DataFrame:
        """Each life as deaths at Gauss-Legendre nodes, and a survivor, weighted by their chances.

        The hazard crosses the level one at the mean age of the deaths.
        """
        entry, latest = self._entry[:, None], self._latest[:, None]
        at_entry = self._hazard * np.exp(slope * (entry - self._middle))
        length = np.minimum(
            self._end[:, None] - entry, np.log1p(slope * _ALL_DEAD / at_entry) / slope
        )
        time = length * np.append((_NODES + 1) / 2, 1.0)
        died = np.arange(time.shape[1]) < len(_NODES)
        surviving = np.exp(-at_entry * np.expm1(slope * time) / slope)
        dying = at_entry * np.exp(slope * time) * length * np.append(_WEIGHTS / 2, 0.0)
        weight = surviving * np.where(died, dying, np.isnan(latest))
        columns = {
            "entry": entry,
            "exit": entry + time,
            "died": died,
            "latest_exit": latest,
            "weight": weight / weight.sum(axis=1, keepdims=True),
        }
        table = pd.DataFrame(
            {n: np.broadcast_to(v, time.shape).ravel() for n, v in columns.items()}
        )
        return table[table["weight"] > 0]


def _times_watched(records: pd.DataFrame, weight: Array) -> Array:
    """How long lives would be watched if none died: the product limit with the roles exchanged."""
    time, left = (records["exit"] - records["entry"]).to_numpy(), ~records["died"].to_numpy()
    order = np.lexsort((left, time))
    at_risk = np.cumsum(weight[order][::-1])[::-1]
    gone = 1 - np.cumprod(1 - (left * weight)[order] / at_risk)
    shares = (np.arange(_LIVES) * _GOLDEN + 0.5) % 1
    times: Array = np.append(time[order], np.inf)[np.searchsorted(gone, shares)]
    return times
