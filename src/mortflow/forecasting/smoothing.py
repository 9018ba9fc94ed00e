"""Priors of smoothness for a model's terms. Many deaths outweigh them, and few are steadied."""

from dataclasses import dataclass

import numpy as np

from mortflow.arrays import Array
from mortflow.forecasting.design import Design
from mortflow.forecasting.surfaces import Surface

# By age, how much the slope of ln m may turn in a year: freely in childhood, little after 30.
_TURN_AGES, _TURNS = (1, 3, 10, 22, 30), (3.0, 0.3, 0.1, 0.05, 0.01)
_LEAST_SCATTER = 0.01


@dataclass(frozen=True)
class Smoothing:
    """Prior standard deviations."""

    response: float
    """Of the step in b from one age to the next, where b has a mean of 1."""
    period: float
    """Of what a year's step in one k, less the drift, does to ln m."""
    cohort: float
    """Of the step in g from one cohort to the next."""

    def precision(self, design: Design) -> Array:
        """The matrix Q, where a point p adds p'Qp to the deviance."""
        surface = design.surface
        matrix = np.zeros((design.size, design.size))

        def add(at: slice, contrasts: Array) -> None:
            matrix[at, at] += contrasts.T @ contrasts

        if design.structure.static:
            gaps = np.diff(surface.middle)[:, None]
            turns = np.diff(np.diff(np.eye(len(surface.age)), axis=0) / gaps, axis=0)
            spread = np.interp(surface.middle[1:-1], _TURN_AGES, _TURNS)[:, None]
            add(design.a, turns / (spread * np.sqrt(gaps[1:])))
        if design.bilinear:
            add(design.b, _steps(surface.middle) / self.response)
        steps, years = _steps(surface.years.astype(float), about_drift=True), len(surface.years)
        for index, shape in enumerate(design.shapes):
            start = design.k.start + index * years
            add(slice(start, start + years), steps * np.sqrt(np.mean(shape**2)) / self.period)
        if design.has_cohorts:
            add(design.g, _steps(design.cohorts.astype(float)) / self.cohort)
        return matrix


def weights_of_rates(surface: Surface) -> Array:
    """By age, one over the variance of ln m, from its scatter between neighbouring years.

    Rates come without the deaths that would say how far they outweigh a prior.
    """
    bends = np.diff(np.log(surface.positive_rates()), n=2, axis=0)
    weights: Array = 1 / np.maximum(np.mean(bends**2, axis=0) / 6, _LEAST_SCATTER**2)
    return weights


def _steps(places: Array, about_drift: bool = False) -> Array:
    """Rows that take the steps of a series, each scaled to one unit of distance."""
    gaps = np.diff(places)[:, None]
    steps = np.diff(np.eye(len(places)), axis=0)
    if about_drift:
        steps = steps - gaps * steps.sum(axis=0) / gaps.sum()
    scaled: Array = steps / np.sqrt(gaps)
    return scaled
