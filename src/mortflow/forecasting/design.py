"""A model's parameters as one vector, and its derivatives over a surface.

Each cell depends on one parameter of each term, so the information matrix is summed from a few
products per cell. No design matrix is formed.
"""

from dataclasses import dataclass

import numpy as np

from mortflow.arrays import Array, Indices, Mask
from mortflow.forecasting.models import EDGE_COHORTS, Structure
from mortflow.forecasting.surfaces import Surface


@dataclass(frozen=True)
class Terms:
    """The parameters of several fits. A term that the model lacks is zero or empty."""

    a: Array
    """(fits, ages)"""
    b: Array
    """(fits, indices, ages)"""
    k: Array
    """(fits, indices, years)"""
    g: Array
    """(fits, cohorts)"""


class Design:
    """Points are (fits, size), in the order a, b, k, g. Cells are (fits, years, ages)."""

    def __init__(self, structure: Structure, surface: Surface, known: Mask) -> None:
        self.structure, self.surface = structure, surface
        years, ages = known.shape
        self.bilinear = structure.shapes is None
        self.has_cohorts = structure.cohort_degree is not None
        centred = surface.middle - surface.middle.mean()
        self.shapes = np.array(structure.shapes(centred) if structure.shapes else [centred**0])
        born = surface.years[:, None] - surface.age.astype(np.intp)
        inner = (born >= born.min() + EDGE_COHORTS) & (born <= born.max() - EDGE_COHORTS)
        self.used: Mask = known & inner if self.has_cohorts else known
        self.cohorts: Indices = np.unique(born[self.used]) if self.has_cohorts else born[0, :0]
        self.cohort_at = np.searchsorted(self.cohorts, born).clip(max=len(self.cohorts) - 1)

        sizes = [ages * structure.static, ages * self.bilinear, years * len(self.shapes)]
        edges = np.cumsum([0, *sizes, len(self.cohorts)]).tolist()
        self.a, self.b, self.k, self.g = (slice(*edges[at : at + 2]) for at in range(4))
        self.size: int = edges[-1]

        self._year, self._age = np.nonzero(self.used)
        columns = [self._age] * structure.static + [self.b.start + self._age] * self.bilinear
        columns += [self.k.start + years * i + self._year for i in range(len(self.shapes))]
        columns += [self.g.start + self.cohort_at[self.used]] * self.has_cohorts
        self._columns = np.array(columns)
        self._pairs = np.triu_indices(len(columns))
        self._entries = self._columns[self._pairs[0]] * self.size + self._columns[self._pairs[1]]

    def terms(self, points: Array) -> Terms:
        fits, (indices, ages) = len(points), self.shapes.shape
        return Terms(
            a=points[:, self.a] if self.structure.static else np.zeros((fits, ages)),
            b=points[:, None, self.b] if self.bilinear else np.tile(self.shapes, (fits, 1, 1)),
            k=points[:, self.k].reshape(fits, indices, -1),
            g=points[:, self.g],
        )

    def log_mx(self, points: Array) -> Array:
        terms = self.terms(points)
        values: Array = terms.a[:, None] + terms.k.mT @ terms.b
        return values + terms.g[:, self.cohort_at] if self.has_cohorts else values

    def score(self, points: Array, residuals: Array) -> Array:
        """The transposed Jacobian times `residuals`, which are 0 in the cells that are not used."""
        terms, fits = self.terms(points), len(points)
        score = np.empty_like(points)
        if self.structure.static:
            score[:, self.a] = residuals.sum(axis=1)
        if self.bilinear:
            score[:, self.b] = (terms.k @ residuals)[:, 0]
        score[:, self.k] = (terms.b @ residuals.mT).reshape(fits, -1)
        if self.has_cohorts:
            cohort, size = self.cohort_at.ravel(), len(self.cohorts)
            score[:, self.g] = [np.bincount(cohort, each.ravel(), size) for each in residuals]
        return score

    def information(self, point: Array, weights: Array, residuals: Array | None = None) -> Array:
        """The upper triangle of the expected information, or with `residuals` of the observed."""
        terms, ones = self.terms(point[None]), np.ones(len(self._age))
        slopes = np.array(
            [ones] * self.structure.static
            + [terms.k[0, 0, self._year]] * self.bilinear
            + list(terms.b[0][:, self._age])
            + [ones] * self.has_cohorts
        )
        products = (slopes * weights[self.used])[self._pairs[0]] * slopes[self._pairs[1]]
        sums = np.bincount(self._entries.ravel(), products.ravel(), self.size**2)
        matrix = np.asarray(sums, dtype=float).reshape(self.size, self.size)
        if self.bilinear and residuals is not None:
            matrix[self.b, self.k] -= residuals.T
        return matrix

    def constraints(self, along: Array) -> Array:
        """Unit rows, to each of which a step is perpendicular. That of b is `along`."""
        years = len(self.surface.years)
        parts = [(self.b.start, along)] * self.bilinear
        if self.structure.static:
            parts += [(start, np.ones(years)) for start in range(self.k.start, self.k.stop, years)]
        if self.structure.cohort_degree is not None:
            powers = np.vander(self.cohorts - self.cohorts.mean(), self.structure.cohort_degree + 1)
            parts += [(self.g.start, basis) for basis in np.linalg.qr(powers)[0].T]
        rows = np.zeros((len(parts), self.size))
        for row, (start, values) in zip(rows, parts, strict=True):
            row[start : start + len(values)] = values / np.linalg.norm(values)
        return rows

    def without_deaths(self, deaths: Array) -> list[tuple[Indices, Mask]]:
        """By age, year and cohort: each cell's parameter, and which have seen no death."""
        margins = [self._age] * self.structure.static + [self._year]
        margins += [self.cohort_at[self.used]] * self.has_cohorts
        return [(at, np.bincount(at, deaths[self.used]) == 0) for at in margins]
