"""The arithmetic of a mixture of Gompertz subpopulations.

Parameters come in threes, (rho_1, m0_1, beta_1, rho_2, ...), with shares rho at z = 0. Inside,
each of rho, m0 and beta is (groups, fits, 1). A search takes thousands of derivatives, so the two
formulas that it fits give their own.
"""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from mortflow.arrays import Array
from mortflow.errors import MortflowError
from mortflow.laws.dual import Dual, value_of

Form = Literal["discrete", "continuous"]

# Limits that change no digit of a result, but keep the arithmetic from overflow and underflow.
_MOST_GROWTH, _LEAST_LOG_SHARE, _LEAST_SURVIVAL = 300, -150, 1e-100
_FAR_AHEAD = 500


def discrete_qx(z: Array, *parameters: Any) -> Any:
    """The whole population's q: the subpopulations' mean, weighted by their survivors."""
    if z.min() < 0:
        raise MortflowError("subpopulations start at the age origin, so no age may be below it.")
    rho, m0, beta = _stacked(parameters)
    every = np.arange(z.max() + 1)
    dying, log_survival = _yearly_course(every, m0, beta)
    shares, _ = _shares(np.log(rho) + log_survival)
    whole = (shares * dying).sum(axis=0)
    if _wants_slopes(parameters):
        # By ln m: q changes by q (1 - q/2) unless capped, and ln(1 - q) by minus that over 1 - q.
        rise = np.where(dying < 1, dying * (1 - dying / 2), 0)
        thinning = rise / np.maximum(1 - dying, _LEAST_SURVIVAL)
        direct, excess = shares * rise, shares * (dying - whole)
        by_m0 = (direct - excess * _sum_before(thinning)) / m0
        by_beta = direct * every - excess * _sum_before(thinning * every)
        whole = _with_slopes(whole, parameters, excess / rho, by_m0, by_beta)
    return whole if np.array_equal(z, every) else np.take(whole, z.astype(int), axis=-1)


def continuous_integral(z: Array, *parameters: Any) -> Any:
    """The whole population's cumulative hazard: minus the logarithm of all its survivors."""
    rho, m0, beta = _stacked(parameters)
    exposed = _growth_integral(z, beta)
    shares, log_total = _shares(np.log(rho) - m0 * exposed)
    if not _wants_slopes(parameters):
        return -log_total
    flat = np.abs(beta) < 1e-7
    tilt = np.where(flat, z**2 / 2, (z + exposed * (beta * z - 1)) / np.where(flat, 1, beta))
    return _with_slopes(-log_total, parameters, -shares / rho, shares * exposed, shares * m0 * tilt)


def continuous_hazard(z: Array, *parameters: Any) -> Array:
    rho, m0, beta = _stacked([np.asarray(value) for value in parameters])
    shares, _ = _shares(np.log(rho) - m0 * _growth_integral(z, beta))
    hazards = np.where(shares > np.exp(_LEAST_LOG_SHARE), _rate(z, m0, beta), 0)
    whole: Array = (shares * hazards).sum(axis=0)
    return whole


def survivors(parameters: Array, form: Form, years: int) -> Array:
    """Each subpopulation's share of the births still alive at z = 0 to `years`.

    Parameters (..., 3 groups) give (..., groups, years + 1).
    """
    rho, m0, beta = (parameters[..., first::3, None] for first in range(3))
    z = np.arange(years + 1.0)
    logs = _yearly_course(z, m0, beta)[1] if form == "discrete" else -m0 * _growth_integral(z, beta)
    alive: Array = rho * np.exp(logs)
    return alive


def never_dying(parameters: Array, form: Form) -> float:
    """The share of the births that one mixture lets live for ever, as a falling risk does."""
    alive = survivors(parameters, form, _FAR_AHEAD)[:, -1]
    fading = parameters[2::3] < 0
    m0, beta = parameters[1::3][fading], parameters[2::3][fading]
    # From there on a rate that anyone survives is small, and sums as a geometric series.
    years = -1 / (np.expm1(beta) if form == "discrete" else beta)
    return float(alive[fading] @ np.exp(-m0 * np.exp(beta * _FAR_AHEAD) * years))


def _rate(z: Array, m0: Array, beta: Array) -> Array:
    return m0 * np.exp(np.clip(beta * z, -_MOST_GROWTH, _MOST_GROWTH))


def _growth_integral(z: Array, beta: Array) -> Array:
    """The integral of exp(beta t) from 0 to z."""
    slope = np.where(beta == 0, 1e-100, beta)
    return np.expm1(np.minimum(slope * z, _MOST_GROWTH)) / slope


def _yearly_course(z: Array, m0: Array, beta: Array) -> tuple[Array, Array]:
    """Each subpopulation's q, and the logarithm of its survival, at z = 0, 1, 2, ..."""
    rate = _rate(z, m0, beta)
    dying = np.minimum(rate / (1 + rate / 2), 1)  # without the cap, m > 2 leaves negative lives
    return dying, _sum_before(np.log(np.maximum(1 - dying, _LEAST_SURVIVAL)))


def _sum_before(values: Array) -> Array:
    sums = np.zeros_like(values)
    np.cumsum(values[..., :-1], axis=-1, out=sums[..., 1:])
    return sums


def _shares(log_alive: Array) -> tuple[Array, Array]:
    """Each subpopulation's share of the living, and the logarithm of their number."""
    largest = log_alive.max(axis=0)
    alive = np.exp(np.maximum(log_alive - largest, _LEAST_LOG_SHARE - 1))
    total = alive.sum(axis=0)
    return alive / total, largest + np.log(total)


def _stacked(parameters: Sequence[Any]) -> tuple[Array, Array, Array]:
    columns = [np.atleast_1d(value_of(each)) for each in parameters]
    values = np.array(np.broadcast_arrays(*columns), dtype=float)
    return values[0::3], values[1::3], values[2::3]


def _wants_slopes(parameters: Sequence[Any]) -> bool:
    return any(isinstance(each, Dual) for each in parameters)


def _with_slopes(value: Array, parameters: Sequence[Any], *by_kind: Array) -> Dual:
    """The chain rule, from the slopes by each rho, m0 and beta to the solver's coordinates."""
    partials: dict[int, Any] = {}
    for place, parameter in enumerate(parameters):
        group, kind = divmod(place, 3)
        for index, inner in getattr(parameter, "partials", {}).items():
            term = by_kind[kind][group] * inner
            partials[index] = partials[index] + term if index in partials else term
    return Dual(value, partials)
