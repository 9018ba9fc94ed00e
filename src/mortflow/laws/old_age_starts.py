"""Where the search for each old-age law begins.

A large cohort has one maximum, which the nested laws lead to. A small one also has maxima at which
the curve is nearly a step, so the S-shaped laws add a family of candidates for each steepness.
Steepness is in e-folds over the whole range of ages, which suits any range.
"""

import numpy as np

from mortflow.arrays import Array
from mortflow.laws.empirical_hazard import EmpiricalHazard, line
from mortflow.laws.law import Values

_STEEPNESS = (3.0, 8.0, 20.0, 50.0, 150.0)
_LARGEST_EXPONENT = 300


def gompertz(empirical: EmpiricalHazard) -> list[Values]:
    alpha, beta = empirical.log_line()
    return [{"alpha": alpha, "beta": beta}]


def kannisto(empirical: EmpiricalHazard) -> list[Values]:
    hazard = np.minimum(empirical.hazard, 0.9)
    intercept, slope = line(empirical.z, np.log(hazard / (1 - hazard)), empirical.weight)
    level = np.exp(intercept + np.minimum(slope, 0) * empirical.z.mean())
    return [{"alpha": level[:, None], "beta": np.maximum(slope, 1e-3)[:, None]}]


def weibull(empirical: EmpiricalHazard) -> list[Values]:
    alpha, power = empirical.log_line(np.log(empirical.z))
    return [{"alpha": alpha, "beta": np.maximum(power + 1, 0.05)}]


def log_quadratic(empirical: EmpiricalHazard) -> list[Values]:
    alpha, beta = empirical.log_line()
    return [{"alpha": np.log(alpha), "beta": beta, "gamma": 0.0}]


def makeham(empirical: EmpiricalHazard) -> list[Values]:
    families: list[Values] = []
    for efolds in ((3, 5, 8), (12, 20, 35, 60), (-3, -8, -20, -60)):
        beta = _slope(empirical, np.array(efolds))
        peak = beta * (empirical.z[-1] if efolds[0] > 0 else empirical.z[0])
        gamma, height = empirical.shift_and_scale(
            np.exp(np.outer(beta, empirical.z) - peak[:, None])
        )
        alpha = _if_positive(height) * np.exp(-peak)
        families.append({"alpha": alpha, "beta": beta, "gamma": np.maximum(gamma, 0)})
    return families


def beard(empirical: EmpiricalHazard) -> list[Values]:
    families: list[Values] = []
    weight = (empirical.weight / empirical.hazard**2)[:, None]
    middles = empirical.z[0] + _range(empirical) * np.linspace(-0.2, 0.6, 9)
    for efolds in (6.0, 20.0, 60.0):
        beta, delta, shapes = _s_curves(empirical, efolds, middles)
        top = (weight * shapes * empirical.hazard[:, None]).sum(-1) / (weight * shapes**2).sum(-1)
        families.append({"alpha": top * delta, "beta": beta, "delta": delta})
    return families


def logistic(empirical: EmpiricalHazard) -> list[Values]:
    families: list[Values] = []
    for efolds in _STEEPNESS:
        for middles in _middles(empirical, efolds):
            beta, delta, shapes = _s_curves(empirical, efolds, middles)
            gamma, rise = empirical.shift_and_scale(shapes)
            alpha, gamma = _if_positive(rise) * delta, np.maximum(gamma, 0)
            families.append({"alpha": alpha, "beta": beta, "gamma": gamma, "delta": delta})
    return families


def perks(empirical: EmpiricalHazard) -> list[Values]:
    """Only the falling curves: the logistic's fit covers the rising ones."""
    families: list[Values] = []
    for efolds in _STEEPNESS[1::2]:
        beta, delta, shapes = _s_curves(
            empirical, efolds, np.concatenate(_middles(empirical, efolds))
        )
        gamma, rise = empirical.shift_and_scale(shapes)
        alpha = np.where(rise < 0, np.maximum(gamma + rise, 1e-3 * gamma), np.nan) * delta
        families.append({"alpha": alpha, "beta": beta, "gamma": gamma, "delta": delta})
    return families


def lynch_brown(empirical: EmpiricalHazard) -> list[Values]:
    beyond = empirical.z[0] + _range(empirical) * np.array([1.05, 1.2, 1.5, 2.0, 3.0])
    plans = [(2.0, np.concatenate([*_middles(empirical, 2.0), beyond])), (20.0, beyond)]
    plans += [(steep, middles) for steep in (8.0, 40.0) for middles in _middles(empirical, steep)]
    typical = np.median(empirical.hazard, axis=1, keepdims=True)
    families: list[Values] = []
    for steepness, delta in plans:
        gamma = steepness / _range(empirical)
        alpha, beta = empirical.shift_and_scale(np.arctan(gamma * (empirical.z - delta[:, None])))
        flat = beta <= 0
        alpha, beta = np.where(flat, typical, alpha), np.where(flat, 1e-3 * typical, beta)
        edge = 1.5 * empirical.z[0] - 0.5 * empirical.z[:2][-1]
        lowest = 0.1 * empirical.hazard[:, :1] - beta * np.arctan(gamma * (edge - delta))
        alpha = np.maximum(alpha, lowest)
        families.append({"alpha": alpha, "beta": beta, "gamma": gamma, "delta": delta})
    return families


def _range(empirical: EmpiricalHazard) -> float:
    return max(float(empirical.z[-1] - empirical.z[0]), 1.0)


def _slope(empirical: EmpiricalHazard, efolds: Array | float) -> Array:
    steepest = _LARGEST_EXPONENT / max(np.abs(empirical.z).max(), 1.0)
    return np.asarray(np.clip(efolds / _range(empirical), -steepest, steepest))


def _middles(empirical: EmpiricalHazard, efolds: float) -> list[Array]:
    """Ages for the middle of an S, in an early and a late group; closer together if it is steep."""
    count = int(np.clip(efolds / 2 + 4, 6, 24))
    middles = empirical.z[0] + _range(empirical) * (np.arange(count) + 0.5) / count
    return np.array_split(middles, 1 if efolds < 5 else 2)


def _s_curves(
    empirical: EmpiricalHazard, efolds: float, middles: Array
) -> tuple[Array, Array, Array]:
    """beta, delta and the shapes (candidates, ages) of logistic curves from 0 to 1."""
    beta = _slope(empirical, efolds)
    shapes = 1 / (1 + np.exp(-beta * (empirical.z - middles[:, None])))
    return beta, np.exp(-beta * middles), shapes


def _if_positive(values: Array) -> Array:
    return np.where(values > 0, values, np.nan)
