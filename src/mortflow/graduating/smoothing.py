"""How much to smooth: the penalties by REML, and the dispersion of the deaths."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize, minimize_scalar
from scipy.special import chdtrc, chdtri

from mortflow.arrays import Array
from mortflow.graduating.likelihood import Likelihood, Optimum, Penalties

Given = tuple[float | None, float | None]
"""Penalties that the user fixed, along age and time."""

DISPERSION_LEVEL = 0.01
"""Deaths count as Poisson unless Pearson's test rejects that at this level."""

_FEWEST_EXPECTED = 5
_DISPERSION_ROUNDS, _SAME_DISPERSION = 6, 0.03
_SUPPLE = 0.25
"""A curve with more degrees of freedom for each cell than this may be following the scatter."""
_STRIDE = 2.0
"""Of the first, coarse search, in ln λ."""
_HOPELESS = 12
"""The coarse search stops where the criterion is so far above its least."""
_UNLIKELY = 3.5
"""Penalties whose log posterior is so far below the highest are not averaged over."""
_STIFF = 1e3
"""At the highest λ, the penalty on the gentlest bend is so many times the deaths' say in it."""
_PRECISE = 1e9
"""A λ more times the deaths of a cell than this would drown them in rounding errors."""


@dataclass(frozen=True)
class Smooth:
    """A fitted curve. Arrays are (years, ages), as in `Likelihood`."""

    curve: Array
    covariance: Array
    """(years, ages, ages)"""
    leverage: Array
    penalties: Penalties
    """As weights beside the plain deviance."""
    dispersion: float
    at_limit: bool
    """The penalty along age left nothing but a polynomial."""


def smooth(
    likelihood: Likelihood,
    given: Given = (None, None),
    dispersion: float | None = None,
    near: Smooth | None = None,
) -> Smooth:
    """The curve at the penalties of least REML. `near` is a like fit, from which to search.

    Without a `dispersion`, it is estimated in turn with the penalties.
    """
    found = _at_dispersion(likelihood, given, dispersion or 1.0, near)
    if dispersion:
        return found
    found = _without_scatter(likelihood, given, found)
    pearson, freedom = _pearson(likelihood, found)
    if freedom < 1 or chdtrc(freedom, pearson) > DISPERSION_LEVEL:
        return found
    for _ in range(_DISPERSION_ROUNDS):
        estimate = max(pearson / freedom, 1.0)
        if abs(estimate / found.dispersion - 1) < _SAME_DISPERSION:
            break
        found = _at_dispersion(likelihood, given, estimate, found)
        pearson, freedom = _pearson(likelihood, found)
    return found


def with_doubt_about_smoothing(plain: Likelihood, found: Smooth) -> Smooth:
    """A lone schedule's fit, with a covariance that allows for λ's having been estimated.

    It is the mean squared error of the curve over the posterior of λ, with a flat prior on the size
    1 / √λ of a typical bend. Without it, a small population whose curve came out straight would be
    sure that it is.
    """
    scaled, vectors = _scaled(plain, found.dispersion), plain.basis.vectors
    centre, chosen = found.curve @ vectors, found.penalties[0] / found.dispersion
    weights, errors = [], []
    for direction in (-1, 1):
        start, penalty = centre, chosen * np.exp(max(direction, 0))
        while penalty >= min(1, chosen):
            try:
                fit = scaled.optimum((penalty, 0), start)
            except np.linalg.LinAlgError:
                break
            start, shift = fit.coefficients, fit.coefficients - centre
            weights.append(-(scaled.reml(fit) + np.log(penalty)) / 2)
            errors.append(scaled.covariance(fit) + shift.T @ shift)
            if weights[-1] < max(weights) - _UNLIKELY:
                break
            penalty *= np.exp(direction)
    mean = np.average(errors, axis=0, weights=np.exp(np.array(weights) - max(weights)))
    return replace(found, covariance=vectors @ mean @ vectors.T)


def _without_scatter(plain: Likelihood, given: Given, poisson: Smooth) -> Smooth:
    """A stiffer curve with dispersion, if REML clearly prefers it to the Poisson fit.

    Where deaths are many, that fit follows every heaped or scattered age, and so leaves no
    residuals by which Pearson's test could find it out.
    """
    if given[0] or poisson.leverage.sum() < _SUPPLE * plain.cells:
        return poisson
    search = _Search(plain, list(given), any_dispersion=True)
    value, dispersion = plain.reml_at_best_dispersion(search.from_the_top())
    supple = plain.optimum(poisson.penalties, poisson.curve @ plain.basis.vectors)
    if plain.reml(supple) - value < chdtri(1, DISPERSION_LEVEL):
        return poisson
    return _at_dispersion(plain, given, dispersion, None)


def _scaled(plain: Likelihood, dispersion: float) -> Likelihood:
    """Quasi-likelihood: each death counts for 1 / dispersion."""
    return replace(plain, deaths=plain.deaths / dispersion, baseline=plain.baseline / dispersion)


def _pearson(likelihood: Likelihood, found: Smooth) -> tuple[float, float]:
    """Pearson's statistic and its degrees of freedom, over the cells where it can be trusted."""
    expected = likelihood.expected(found.curve @ likelihood.basis.vectors)
    large = expected >= _FEWEST_EXPECTED
    squares = (likelihood.deaths - expected)[large] ** 2 / expected[large]
    return float(squares.sum()), float((1 - found.leverage[large]).sum())


def _at_dispersion(
    plain: Likelihood, given: Given, dispersion: float, near: Smooth | None
) -> Smooth:
    scaled = _scaled(plain, dispersion)
    search = _Search(scaled, [each and each / dispersion for each in given])
    best = search.from_the_top() if near is None else search.from_nearby(near)
    covariance, vectors = scaled.covariance(best), scaled.basis.vectors
    return Smooth(
        curve=scaled.curve(best.coefficients),
        covariance=vectors @ covariance @ vectors.T,
        leverage=scaled.leverages(best, covariance),
        penalties=(best.penalties[0] * dispersion, best.penalties[1] * dispersion),
        dispersion=dispersion,
        at_limit=search.is_stiff(best),
    )


class _Search:
    """Over the logarithms of the penalties that are free. Each fit starts from the best so far."""

    def __init__(
        self, likelihood: Likelihood, given: list[float | None], any_dispersion: bool = False
    ) -> None:
        self._likelihood, self._any_dispersion = likelihood, any_dispersion
        roughness = (likelihood.basis.roughness, likelihood.time_roughness)
        gentlest = np.array([each[each > 0].min(initial=np.inf) for each in roughness])
        deaths = max(likelihood.deaths.mean(), 1.0)
        self._highest = np.maximum(deaths * np.minimum(_STIFF / gentlest, _PRECISE), 1)
        self._fixed = np.where(np.isfinite(gentlest), np.array(given, dtype=float), 0)
        self._free = np.isnan(self._fixed)
        self._top = np.log(self._highest[self._free])
        self._start = likelihood.level()
        self._best: tuple[float, Optimum] | None = None

    def from_the_top(self) -> Optimum:
        """Step down from the stiffest curve, since the criterion may have several minima."""
        least = np.inf
        for drop in np.arange(0, self._top.max(initial=0) + _STRIDE, _STRIDE):
            value = self._criterion(self._top - drop)
            if value > (least := min(least, value)) + _HOPELESS:
                break
        return self._refined(_STRIDE)

    def from_nearby(self, near: Smooth) -> Optimum:
        self._start = near.curve @ self._likelihood.basis.vectors
        if self._free.sum() < 2:
            return self.from_the_top()
        self._criterion(np.log(np.array(near.penalties) / near.dispersion))
        return self._refined(_STRIDE / 8)

    def is_stiff(self, found: Optimum) -> bool:
        return bool(found.penalties[0] > self._highest[0] / 10)

    def _refined(self, stride: float) -> Optimum:
        at = np.log(np.array(self._optimum().penalties)[self._free])
        if len(at) == 1:
            ends = (max(at[0] - stride, 0), min(at[0] + stride, self._top[0]))
            minimize_scalar(self._criterion, bounds=ends, options={"xatol": 1e-3})
        elif len(at) == 2:
            inwards = np.where(at > self._top / 2, -stride, stride)
            simplex = np.vstack([at, at + np.diag(inwards)])
            options = {"initial_simplex": simplex, "xatol": 2e-3, "fatol": 0.01}
            minimize(self._criterion, at, method="Nelder-Mead", options=options)
        return self._optimum()

    def _optimum(self) -> Optimum:
        if self._best is None:
            raise np.linalg.LinAlgError("no penalty gives a curve")
        return self._best[1]

    def _criterion(self, logs: Array | float) -> float:
        """REML, with a slope beyond the limits of λ that leads a search back within them."""
        within = np.clip(logs, 0, self._top)
        penalties = self._fixed.copy()
        penalties[self._free] = np.exp(within)
        try:
            found = self._likelihood.optimum((penalties[0], penalties[1]), self._start)
        except np.linalg.LinAlgError:
            return 1e300
        if self._any_dispersion:
            value, _ = self._likelihood.reml_at_best_dispersion(found)
        else:
            value = self._likelihood.reml(found)
        if self._best is None or value < self._best[0]:
            self._best, self._start = (value, found), found.coefficients
        return value + float(np.abs(logs - within).sum())
