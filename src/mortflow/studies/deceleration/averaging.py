"""Akaike weights, and the average of the laws' q with an interval."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import ndtr

from mortflow.arrays import Array
from mortflow.fitting.comparison import criteria
from mortflow.fitting.data_kinds import SURVIVORS, counts_kind
from mortflow.fitting.fits import Fits
from mortflow.fitting.objectives import find_objective
from mortflow.fitting.observed import Observed
from mortflow.fitting.problem import Problem
from mortflow.fitting.scoring_step import localise
from mortflow.fitting.wald import inverse
from mortflow.laws.law import Law, Values
from mortflow.studies.deceleration.ageing import Interval

_SAME_CURVES = {"perks": "logistic", "logistic_k": "beard"}
_LOG_HAZARDS = (-30.0, 4.0)
"""Limits beyond which q is 0 or 1 to any precision that matters."""
_HALVINGS = 34


def distinct(names: list[str]) -> list[str]:
    """Without a law that is another of them in other parameters, which would count twice."""
    return [name for name in names if _SAME_CURVES.get(name) not in names]


def akaike_weights(fits: Mapping[str, Fits]) -> Array:
    """(schedules, laws). A failed fit has no weight."""
    support = np.nan_to_num(np.exp(-criteria(fits)["delta_aic"] / 2))
    with np.errstate(invalid="ignore"):
        weights: Array = support / support.sum(axis=1, keepdims=True)
    return weights


def average_prediction(fits: Mapping[str, Fits], held_out: Observed) -> Array:
    """(schedules, ages): the laws' risks averaged, as the objective fits them."""
    kind, age, width = counts_kind(held_out), held_out.age, held_out.width
    _, weights = _hazards_and_weights(fits, age, width)
    risks = np.stack([kind.risk(fit, age, width) for fit in fits.values()])
    return kind.fitted_value((weights * np.where(weights > 0, risks, 0)).sum(axis=0))


def _average(hazards: Array, weights: Array) -> Array:
    average: Array = (weights * -np.expm1(-hazards)).sum(axis=0)
    return average


def average_interval(
    fits: Mapping[str, Fits], age: Array, width: Array, inflation: Array, level: float
) -> Interval:
    """The average q, and limits at which the laws' weighted tail areas are as asked.

    This is the interval of Turek and Fletcher (2012), each law's log cumulative hazard being taken
    as normal. It widens both where a law is unsure and where the laws differ.
    """
    hazards, weights = _hazards_and_weights(fits, age, width)
    with np.errstate(all="ignore"):
        variances = np.stack([_variance(fit, age, width) for fit in fits.values()])
        errors = np.sqrt(variances * inflation[:, None]) / hazards
    errors = np.clip(np.nan_to_num(errors, nan=np.inf), 1e-12, 1e6)
    tails = np.array([1 - level, 1 + level])[:, None, None] / 2
    centres = np.log(hazards)[:, None]
    low, high = (np.full((2, *hazards.shape[1:]), end) for end in _LOG_HAZARDS)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        short = (weights[:, None] * ndtr((middle - centres) / errors[:, None])).sum(axis=0) < tails
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    lower, upper = -np.expm1(-np.exp(high))
    average = _average(hazards, weights)
    return Interval(average, np.minimum(lower, average), np.maximum(upper, average))


def _hazards_and_weights(fits: Mapping[str, Fits], age: Array, width: Array) -> tuple[Array, Array]:
    """Each (laws, schedules, ages). A law has no weight at an age where it gives no probability."""
    hazards = np.stack([fit.cumulative_hazard(age, width) for fit in fits.values()])
    possible = hazards >= 0
    weights = akaike_weights(fits).T[:, :, None] * possible
    with np.errstate(invalid="ignore"):
        weights = weights / weights.sum(axis=0)
    return np.where(possible, np.clip(hazards, 1e-300, 1e300), 1.0), weights


def _variance(fits: Fits, age: Array, width: Array) -> Array:
    """Of the cumulative hazard (schedules, ages), by the delta method.

    A parameter on its bound counts as free: the data do not show that it is exactly 0.
    """
    problem, points, rows = fits.problem, fits.points, np.arange(len(fits.points))
    local, _, _ = localise(problem, points, rows, problem.evaluate(points, rows)[0])
    ones = np.ones((len(rows), len(age)))
    anywhere = Observed(age, width, deaths=ones / 2, alive=ones)
    of_hazards = find_objective(SURVIVORS.objective)
    elsewhere = Problem(_keeping_span(problem), of_hazards, anywhere, fits.age_origin)
    slopes, _, _ = elsewhere.linearise(points, rows, ones)
    variance: Array = np.abs((slopes * (inverse(local.information) @ slopes)).sum(axis=1))
    return variance


def _keeping_span(problem: Problem) -> Law:
    """The law with coordinates that mean the same at any ages as at the fitted ones."""
    mapped = problem.law.reparametrisation
    if mapped is None:
        return problem.law

    def to_parameters(_: tuple[float, float], **coordinates: Any) -> Values:
        return mapped.to_parameters(problem.span, **coordinates)

    return replace(problem.law, reparametrisation=replace(mapped, to_parameters=to_parameters))
