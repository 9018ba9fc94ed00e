"""The objectives, each as a loss with its score and information in the fitted value.

The fitted value of a cell is the law's cumulative hazard H, or its death rate m. Every function
works cell by cell on (fits, ages) arrays. Cells that take no part have weight 0.
The cells of `exact` are not ages, but the terms of `lives.likelihood`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from mortflow.arrays import Array, Mask
from mortflow.errors import MortflowError
from mortflow.fitting.lives.lifetimes import Lifetimes
from mortflow.fitting.observed import Observed
from mortflow.suggestions import suggest

EXACT = "exact"


@dataclass(frozen=True)
class Objective:
    name: str
    fits: Literal["cumulative_hazard", "death_rate", "terms"]
    likelihood: bool
    cells: Callable[[Observed], tuple[Array, Array]]
    """The observed value and weight of each cell."""
    loss: Callable[[Array, Array, Array], Array]
    """(fitted, observed, weight) -> minus the log-likelihood, or half the squared error."""
    slopes: Callable[[Array, Array, Array], tuple[Array, Array]]
    """(fitted, observed, weight) -> score and information."""

    def prepare(self, observed: Observed) -> tuple[Array, Array]:
        """Observed values and weights, with harmless numbers in the cells that take no part."""
        with np.errstate(all="ignore"):
            value, weight = self.cells(observed)
            used = np.isfinite(value) & np.isfinite(weight) & (weight > 0)
        if self.fits != "terms":
            used &= np.isfinite(observed.width)
        return np.where(used, value, 0.0), np.where(used, weight, 0.0)

    def used(self, observed: Observed) -> Mask:
        """(schedules, ages): the cells that take part."""
        return self.prepare(observed)[1] > 0

    def reported(self, loss: Array, value: Array, weight: Array) -> Array:
        """The solver's loss as papers print it: a sum of squares, or minus the log-likelihood."""
        if self.name != "poisson":
            return loss if self.likelihood else 2 * loss
        from scipy.special import gammaln, xlogy

        deaths = value * weight
        constant: Array = (gammaln(deaths + 1) - xlogy(deaths, weight)).sum(axis=1)
        return loss + constant


def _counts(observed: Observed, objective: str, at_risk: str) -> tuple[Array, Array]:
    lives = getattr(observed, at_risk)
    if observed.deaths is None or lives is None:
        raise MortflowError(
            f'the {objective} likelihood needs counts, "deaths" and "{at_risk}", '
            "and these data do not have them.",
            remedy=f'The objective "{best_objective(observed)}" suits these data.',
        )
    return observed.deaths / lives, lives


def _lives(observed: Observed) -> tuple[Array, Array]:
    if not isinstance(observed, Lifetimes):
        raise MortflowError(
            f'the objective "{EXACT}" needs individual records, but this is a table by age.',
            remedy=f'The objective "{best_objective(observed)}" suits these data.',
        )
    return observed.cells()


def _binomial_loss(hazard: Array, q: Array, alive: Array) -> Array:
    return alive * ((1 - q) * hazard - q * np.log(-np.expm1(-hazard)))


def _binomial_slopes(hazard: Array, q: Array, alive: Array) -> tuple[Array, Array]:
    information = alive / np.expm1(hazard)
    return q * information - alive * (1 - q), information


def _squares_loss(hazard: Array, q: Array, weight: Array) -> Array:
    return weight / 2 * (q + np.expm1(-hazard)) ** 2


def _squares_slopes(hazard: Array, q: Array, weight: Array) -> tuple[Array, Array]:
    dying = -np.expm1(-hazard)
    slope = weight * (1 - dying)
    return slope * (q - dying), slope * (1 - dying)


def _evenly(values: Array) -> tuple[Array, Array]:
    return values, np.ones_like(values)


_ALL = (
    Objective(
        "binomial",
        "cumulative_hazard",
        likelihood=True,
        cells=lambda observed: _counts(observed, "binomial", "alive"),
        loss=_binomial_loss,
        slopes=_binomial_slopes,
    ),
    Objective(
        "poisson",
        "death_rate",
        likelihood=True,
        cells=lambda observed: _counts(observed, "poisson", "exposure"),
        loss=lambda m, seen, exposure: exposure * (m - seen * np.log(m)),
        slopes=lambda m, seen, exposure: (exposure * (seen / m - 1), exposure / m),
    ),
    Objective(
        "squares",
        "cumulative_hazard",
        likelihood=False,
        cells=lambda observed: _evenly(observed.probabilities()),
        loss=_squares_loss,
        slopes=_squares_slopes,
    ),
    Objective(
        "relative_squares",
        "cumulative_hazard",
        likelihood=False,
        cells=lambda observed: (observed.probabilities(), observed.probabilities() ** -2.0),
        loss=_squares_loss,
        slopes=_squares_slopes,
    ),
    Objective(
        "log_squares",
        "death_rate",
        likelihood=False,
        cells=lambda observed: _evenly(np.log(observed.rates())),
        loss=lambda m, seen, weight: weight / 2 * (seen - np.log(m)) ** 2,
        slopes=lambda m, seen, weight: (weight * (seen - np.log(m)) / m, weight / m**2),
    ),
    Objective(
        EXACT,
        "terms",
        likelihood=True,
        cells=_lives,
        loss=lambda term, is_total, _: np.where(is_total, term, 0.0),
        slopes=lambda _, is_total, deaths: (-is_total, deaths * (1 - is_total)),
    ),
)
OBJECTIVES = {objective.name: objective for objective in _ALL}


def find_objective(name: str) -> Objective:
    if name not in OBJECTIVES:
        raise MortflowError(f'there is no objective "{name}".', remedy=suggest(name, OBJECTIVES))
    return OBJECTIVES[name]


def best_objective(observed: Observed) -> str:
    """A likelihood where there are counts; otherwise least squares on the column that was given."""
    if observed.deaths is not None and observed.alive is not None:
        return "binomial"
    if observed.deaths is not None and observed.exposure is not None:
        return "poisson"
    return "relative_squares" if observed.qx is not None else "log_squares"
