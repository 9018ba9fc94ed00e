"""Where the search for each old-age law begins.

A large cohort has one maximum, which the nested laws lead to. A small one also has maxima at which
the curve is nearly a step, so the S-shaped laws add a family of candidates for each steepness.
Steepness is in e-folds over the whole range of ages, which suits any range.
"""

import numpy as np

from mortflow.arrays import Array
from mortflow.laws.law import Values
from mortflow.laws.sketch import Sketch, line

_STEEPNESS = (3.0, 8.0, 20.0, 50.0, 150.0)
_LARGEST_EXPONENT = 300


def gompertz(sketch: Sketch) -> list[Values]:
    alpha, beta = sketch.log_line()
    return [{"alpha": alpha, "beta": beta}]


def kannisto(sketch: Sketch) -> list[Values]:
    hazard = np.minimum(sketch.hazard, 0.9)
    intercept, slope = line(sketch.z, np.log(hazard / (1 - hazard)), sketch.weight)
    level = np.exp(intercept + np.minimum(slope, 0) * sketch.z.mean())
    return [{"alpha": level[:, None], "beta": np.maximum(slope, 1e-3)[:, None]}]


def weibull(sketch: Sketch) -> list[Values]:
    alpha, power = sketch.log_line(np.log(sketch.z))
    return [{"alpha": alpha, "beta": np.maximum(power + 1, 0.05)}]


def log_quadratic(sketch: Sketch) -> list[Values]:
    alpha, beta = sketch.log_line()
    return [{"alpha": np.log(alpha), "beta": beta, "gamma": 0.0}]


def makeham(sketch: Sketch) -> list[Values]:
    families: list[Values] = []
    for efolds in ((3, 5, 8), (12, 20, 35, 60), (-3, -8, -20, -60)):
        beta = _slope(sketch, np.array(efolds))
        peak = beta * (sketch.z[-1] if efolds[0] > 0 else sketch.z[0])
        gamma, height = sketch.shift_and_scale(np.exp(np.outer(beta, sketch.z) - peak[:, None]))
        alpha = _if_positive(height) * np.exp(-peak)
        families.append({"alpha": alpha, "beta": beta, "gamma": np.maximum(gamma, 0)})
    return families


def beard(sketch: Sketch) -> list[Values]:
    families: list[Values] = []
    weight = (sketch.weight / sketch.hazard**2)[:, None]
    middles = sketch.z[0] + _range(sketch) * np.linspace(-0.2, 0.6, 9)
    for efolds in (6.0, 20.0, 60.0):
        beta, delta, shapes = _s_curves(sketch, efolds, middles)
        top = (weight * shapes * sketch.hazard[:, None]).sum(-1) / (weight * shapes**2).sum(-1)
        families.append({"alpha": top * delta, "beta": beta, "delta": delta})
    return families


def logistic(sketch: Sketch) -> list[Values]:
    families: list[Values] = []
    for efolds in _STEEPNESS:
        for middles in _middles(sketch, efolds):
            beta, delta, shapes = _s_curves(sketch, efolds, middles)
            gamma, rise = sketch.shift_and_scale(shapes)
            alpha, gamma = _if_positive(rise) * delta, np.maximum(gamma, 0)
            families.append({"alpha": alpha, "beta": beta, "gamma": gamma, "delta": delta})
    return families


def perks(sketch: Sketch) -> list[Values]:
    """Only the falling curves: the logistic's fit covers the rising ones."""
    families: list[Values] = []
    for efolds in _STEEPNESS[1::2]:
        beta, delta, shapes = _s_curves(sketch, efolds, np.concatenate(_middles(sketch, efolds)))
        gamma, rise = sketch.shift_and_scale(shapes)
        alpha = np.where(rise < 0, np.maximum(gamma + rise, 1e-3 * gamma), np.nan) * delta
        families.append({"alpha": alpha, "beta": beta, "gamma": gamma, "delta": delta})
    return families


def lynch_brown(sketch: Sketch) -> list[Values]:
    beyond = sketch.z[0] + _range(sketch) * np.array([1.05, 1.2, 1.5, 2.0, 3.0])
    plans = [(2.0, np.concatenate([*_middles(sketch, 2.0), beyond])), (20.0, beyond)]
    plans += [(steep, middles) for steep in (8.0, 40.0) for middles in _middles(sketch, steep)]
    typical = np.median(sketch.hazard, axis=1, keepdims=True)
    families: list[Values] = []
    for steepness, delta in plans:
        gamma = steepness / _range(sketch)
        alpha, beta = sketch.shift_and_scale(np.arctan(gamma * (sketch.z - delta[:, None])))
        flat = beta <= 0
        alpha, beta = np.where(flat, typical, alpha), np.where(flat, 1e-3 * typical, beta)
        edge = 1.5 * sketch.z[0] - 0.5 * sketch.z[:2][-1]
        lowest = 0.1 * sketch.hazard[:, :1] - beta * np.arctan(gamma * (edge - delta))
        alpha = np.maximum(alpha, lowest)
        families.append({"alpha": alpha, "beta": beta, "gamma": gamma, "delta": delta})
    return families


def _range(sketch: Sketch) -> float:
    return max(float(sketch.z[-1] - sketch.z[0]), 1.0)


def _slope(sketch: Sketch, efolds: Array | float) -> Array:
    steepest = _LARGEST_EXPONENT / max(np.abs(sketch.z).max(), 1.0)
    return np.asarray(np.clip(efolds / _range(sketch), -steepest, steepest))


def _middles(sketch: Sketch, efolds: float) -> list[Array]:
    """Ages for the middle of an S, in an early and a late group; closer together if it is steep."""
    count = int(np.clip(efolds / 2 + 4, 6, 24))
    middles = sketch.z[0] + _range(sketch) * (np.arange(count) + 0.5) / count
    return np.array_split(middles, 1 if efolds < 5 else 2)


def _s_curves(sketch: Sketch, efolds: float, middles: Array) -> tuple[Array, Array, Array]:
    """beta, delta and the shapes (candidates, ages) of logistic curves from 0 to 1."""
    beta = _slope(sketch, efolds)
    shapes = 1 / (1 + np.exp(-beta * (sketch.z - middles[:, None])))
    return beta, np.exp(-beta * middles), shapes


def _if_positive(values: Array) -> Array:
    return np.where(values > 0, values, np.nan)
