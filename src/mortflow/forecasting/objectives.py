"""How far a surface of ln m is from the data. Arrays are (years, ages), or (fits, years, ages)."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mortflow.arrays import Array

_HIGHEST = 30.0
"""A trial step may overshoot, and its exponential must not overflow."""


@dataclass(frozen=True)
class Poisson:
    """A cell that takes no part has no deaths and no exposure."""

    deaths: Array
    exposure: Array
    name = "poisson"

    def start(self) -> tuple[Array, Array]:
        """Rough logarithms of the rates, and their weights."""
        deaths = self.deaths + 0.5
        seen = self.exposure > 0
        return np.log(deaths / np.where(seen, self.exposure, 1)), deaths * seen

    @cached_property
    def _saturated(self) -> Array:
        seen = self.deaths > 0
        rates = np.divide(self.deaths, self.exposure, out=np.ones_like(self.deaths), where=seen)
        return np.log(rates)

    def at(self, log_mx: Array) -> tuple[Array, Array, Array]:
        """Each cell's deviance, and its score and information for its own ln m."""
        expected = self.exposure * np.exp(np.minimum(log_mx, _HIGHEST))
        score = self.deaths - expected
        return 2 * (self.deaths * (self._saturated - log_mx) - score), score, expected

    def redrawn(
        self, log_mx: Array, dispersion: float, fits: int, random: np.random.Generator
    ) -> "Poisson":
        """Deaths around the fitted rates, which scatter as the data do and at least by chance."""
        scale, expected = max(dispersion, 1.0), self.at(log_mx)[2]
        deaths = random.poisson(expected / scale, (fits, *log_mx.shape)).astype(float)
        return replace(self, deaths=scale * deaths)


@dataclass(frozen=True)
class LogSquares:
    """A cell that takes no part has no weight."""

    log_mx: Array
    weights: Array
    name = "log_squares"

    def start(self) -> tuple[Array, Array]:
        return self.log_mx, self.weights

    def at(self, log_mx: Array) -> tuple[Array, Array, Array]:
        error = self.log_mx - log_mx
        return self.weights * error**2, self.weights * error, self.weights

    def redrawn(
        self, log_mx: Array, dispersion: float, fits: int, random: np.random.Generator
    ) -> "LogSquares":
        """Normal errors, with the variance of each age's own residuals."""
        used = self.weights > 0
        squares = (used * (self.log_mx - log_mx) ** 2).sum(axis=0)
        spread = np.sqrt(squares / np.maximum(used.sum(axis=0) - 2, 1))
        return replace(self, log_mx=log_mx + spread * random.standard_normal((fits, *used.shape)))


Objective = Poisson | LogSquares
