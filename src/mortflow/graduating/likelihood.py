"""The penalised Poisson likelihood of a grid of years and single ages, at given penalties.

The deaths of a cell have the mean sum(baseline * exp(curve)) over the cell's single ages. A cell of
several ages makes this the composite link model. A lone schedule is a grid of one year.

Each year has its own coefficients, and only the penalty joins it to its neighbours. So the
equations are banded, and their cost grows in step with the years.
"""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded, solve_triangular
from scipy.special import xlogy

from mortflow.arrays import Array, Indices, Mask
from mortflow.graduating.roughness import Basis, differences, free_basis

Penalties = tuple[float, float]
"""The weights λ of roughness along age, and along time."""

_MOST_STEPS, _MOST_HALVINGS = 200, 40
_SETTLED = 1e-10
"""A step that promises less than this fall in the deviance is not taken."""
_HIGHEST_CURVE = 50


@dataclass(frozen=True)
class Optimum:
    penalties: Penalties
    coefficients: Array
    """(years, coefficients)"""
    penalised_deviance: float
    factor: Array
    """The Cholesky factor of information plus penalty, as LAPACK's lower band."""


@dataclass(frozen=True)
class Likelihood:
    """Arrays are (years, ages). Whatever belongs to a cell stands at its first age."""

    deaths: Array
    baseline: Array
    """The deaths expected where the curve is 0. Ages where it is 0 take no part."""
    begins: Mask
    """Whether a cell begins at this age."""
    basis: Basis
    order: int

    def curve(self, coefficients: Array) -> Array:
        return coefficients @ self.basis.vectors.T

    def expected(self, coefficients: Array) -> Array:
        """By cell."""
        return self._by_cell(self._by_age(coefficients))

    def level(self) -> Array:
        """The coefficients of the constant that gives the right number of deaths."""
        constant = np.log(self.deaths.sum() / self.baseline.sum())
        level: Array = np.full(self.deaths.shape, constant) @ self.basis.vectors
        return level

    def optimum(self, penalties: Penalties, start: Array) -> Optimum:
        """By Newton's method. Raises `LinAlgError` if the deaths do not determine the curve."""
        at, value = start, self._objective(start, penalties)
        for _ in range(_MOST_STEPS):
            expected, design = self._linearised(at)
            residual = (self.deaths - expected)[:, None, :]
            score = (residual @ design)[:, 0] - self._penalty_slope(at, penalties)
            factor = self._factor(_information(expected, design), penalties)
            step = cho_solve_banded((factor, True), score.ravel(), check_finite=False)
            if step @ score.ravel() < _SETTLED * (1 + value * 1e-3):
                return Optimum(penalties, at, value, factor)
            if self._starts is not None:
                with suppress(np.linalg.LinAlgError):
                    exact = self._factor(self._curvature(at, expected, design), penalties)
                    step = cho_solve_banded((exact, True), score.ravel(), check_finite=False)
            for halvings in range(_MOST_HALVINGS):
                trial = at + step.reshape(at.shape) / 2**halvings
                if (lower := self._objective(trial, penalties)) < value:
                    at, value = trial, lower
                    break
            else:
                return Optimum(penalties, at, value, factor)  # as low as rounding lets it go
        raise np.linalg.LinAlgError("the curve runs off")

    def reml(self, optimum: Optimum) -> float:
        """Minus twice the log marginal likelihood, by Laplace's method, but for a constant."""
        by_age, by_time = optimum.penalties
        weights = by_age * self.basis.roughness + by_time * self.time_roughness[:, None]
        determinants = 2 * np.log(optimum.factor[0]).sum() - np.log(weights[weights > 0]).sum()
        return float(optimum.penalised_deviance + determinants)

    def reml_at_best_dispersion(self, optimum: Optimum) -> tuple[float, float]:
        """REML of the extended quasi-likelihood, and the dispersion from 1 up that minimises it."""
        unpenalised = (self.basis.roughness == 0).sum() * (self.time_roughness == 0).sum()
        freedom, misfit = max(self.cells - int(unpenalised), 1), optimum.penalised_deviance
        dispersion = max(misfit / freedom, 1.0)
        change = misfit / dispersion - misfit + freedom * np.log(dispersion)
        return self.reml(optimum) + float(change), dispersion

    def covariance(self, optimum: Optimum) -> Array:
        """(years, coefficients, coefficients): each year's block of the inverse.

        Takahashi's recursion finds these from the last year back, without the whole inverse.
        """
        years, size = optimum.coefficients.shape
        if years == 1:
            whole: Array = cho_solve_banded((optimum.factor, True), np.eye(size))
            return whole[None]
        band = optimum.factor.T.reshape(years, size, -1)
        reach = self.order * size
        column, below = np.indices(band.shape[1:])
        later, blocks = np.zeros((reach, reach)), np.empty((years, size, size))
        for year in reversed(range(years)):
            factor = np.zeros((size + reach, size))
            factor[column + below, column] = band[year]
            inverse = solve_triangular(factor[:size], np.eye(size), lower=True, check_finite=False)
            link = factor[size : size + reach] @ inverse
            across = -later @ link
            block = inverse.T @ inverse - link.T @ across
            blocks[year] = (block + block.T) / 2  # any asymmetry would grow from year to year
            later = np.block([[blocks[year], across.T], [across, later]])[:reach, :reach]
        return blocks

    def leverages(self, optimum: Optimum, covariance: Array) -> Array:
        """Each cell's share of the degrees of freedom."""
        expected, design = self._linearised(optimum.coefficients)
        shares: Array = expected * ((design @ covariance) * design).sum(axis=-1)
        return shares

    @cached_property
    def cells(self) -> int:
        """How many take part."""
        return int(np.count_nonzero(self._by_cell(self.baseline)))

    @cached_property
    def time_roughness(self) -> Array:
        return free_basis(len(self.deaths), self.order).roughness

    @cached_property
    def _starts(self) -> Indices | None:
        return None if self.begins.all() else np.flatnonzero(self.begins)

    def _by_age(self, coefficients: Array) -> Array:
        return self.baseline * np.exp(np.minimum(self.curve(coefficients), _HIGHEST_CURVE))

    def _by_cell(self, values: Array) -> Array:
        if self._starts is None:
            return values
        sums = np.zeros_like(values)
        sums[self.begins] = np.add.reduceat(values.reshape(-1, *values.shape[2:]), self._starts)
        return sums

    def _linearised(self, coefficients: Array) -> tuple[Array, Array]:
        """Each cell's expected deaths, and the slopes of their logarithm in the coefficients."""
        by_age = self._by_age(coefficients)
        if self._starts is None:
            return by_age, self.basis.vectors
        expected = self._by_cell(by_age)
        slopes = self._by_cell(by_age[..., None] * self.basis.vectors)
        return expected, slopes / np.where(expected > 0, expected, 1)[..., None]

    def _objective(self, coefficients: Array, penalties: Penalties) -> float:
        by_age = (coefficients**2 @ self.basis.roughness).sum()
        by_time = (np.diff(coefficients, self.order, axis=0) ** 2).sum() if penalties[1] else 0
        misfit = deviances(self.deaths, self.expected(coefficients)).sum()
        return float(misfit + penalties[0] * by_age + penalties[1] * by_time)

    def _penalty_slope(self, coefficients: Array, penalties: Penalties) -> Array:
        slope: Array = penalties[0] * self.basis.roughness * coefficients
        if penalties[1]:
            inner = np.pad(np.diff(coefficients, self.order, axis=0), ((self.order,) * 2, (0, 0)))
            slope += penalties[1] * (-1) ** self.order * np.diff(inner, self.order, axis=0)
        return slope

    def _curvature(self, coefficients: Array, expected: Array, design: Array) -> Array:
        """The observed information. With age groups, steps by the expected one would only creep."""
        excess = (self.deaths - expected) / np.where(expected > 0, expected, 1)
        of_cell = excess[self.begins][np.cumsum(self.begins) - 1].reshape(excess.shape)
        within = _information(of_cell * self._by_age(coefficients), self.basis.vectors)
        return _information(self.deaths, design) - within

    def _factor(self, information: Array, penalties: Penalties) -> Array:
        years, size, _ = information.shape
        band = np.zeros((years, size, self.order * size + 1 if years > 1 else size))
        row, column = self._triangle
        band[:, row, column - row] = information[:, row, column]
        band[:, :, 0] += penalties[0] * self.basis.roughness
        for lag, diagonal in enumerate(self._time_diagonals):
            band[: len(diagonal), :, lag * size] += penalties[1] * diagonal[:, None]
        lower = band.reshape(years * size, -1).T
        factor: Array = cholesky_banded(lower, overwrite_ab=True, lower=True, check_finite=False)
        return factor

    @cached_property
    def _triangle(self) -> tuple[Indices, ...]:
        return np.triu_indices(len(self.basis.roughness))

    @cached_property
    def _time_diagonals(self) -> list[Array]:
        if len(self.deaths) == 1:
            return []
        taking = differences(len(self.deaths), self.order)
        penalty = taking.T @ taking
        return [np.diagonal(penalty, lag) for lag in range(self.order + 1)]


def deviances(deaths: Array, expected: Array) -> Array:
    """Each cell's Poisson deviance."""
    ratio = deaths / np.maximum(expected, 1e-200)
    found: Array = 2 * (xlogy(deaths, ratio) - deaths + expected)
    return found


def _information(expected: Array, design: Array) -> Array:
    return (np.swapaxes(design, -1, -2) * expected[:, None, :]) @ design
