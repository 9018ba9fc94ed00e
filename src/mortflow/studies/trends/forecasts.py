"""Three ways to carry a run of life tables forward. Each starts from the last observed table."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mortflow.arrays import Array, Indices, Mask
from mortflow.forecasting.fitter import fit
from mortflow.forecasting.projections import (
    LOG_RATES,
    BrassProjection,
    FittedProjection,
    NoChange,
    Projection,
)
from mortflow.forecasting.surfaces import Surface
from mortflow.forecasting.walks import CENTRAL, Draws, Random

PATHS = 1000


@dataclass(frozen=True)
class History:
    """Life tables on one grid of ages, whose last group is open."""

    surface: Surface
    ax: Array
    """Of the last year's closed groups; held in the forecasts."""
    related: Mask
    """The closed groups whose survivors enter Brass's regression."""

    def rates(
        self, method: str, times: Indices, random: Random, wider: Array | None = None
    ) -> Array:
        """(paths, times, ages). Path 0 is the central forecast, and any others are random.

        At each time they stray `wider` times as far from it as the method would have them.
        """
        projection = METHODS[method](self, random)
        draws = [] if method == "no_change" else [Draws(PATHS, ("drift", "walk"), random)]
        log_mx = np.concatenate([projection.log_mx(times, each) for each in (CENTRAL, *draws)])
        if wider is not None:
            log_mx = log_mx[0] + wider[:, None] * (log_mx - log_mx[0])
        mx: Array = np.exp(np.clip(log_mx, *LOG_RATES))
        return mx


METHODS: dict[str, Callable[[History, Random], Projection]] = {
    "brass": lambda history, _: BrassProjection(history.surface, history.ax, history.related),
    "lee_carter": lambda history, random: FittedProjection(
        fit(history.surface, "lee_carter"), 0, random, from_observed=True
    ),
    "no_change": lambda history, _: NoChange(history.surface),
}
