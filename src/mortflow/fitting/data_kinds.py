"""The kinds of data on which laws are compared, and all that differs between them.

`comparable.compared_rows` chooses the kind once, and keeps that kind's columns alone. From then on
`kind_of` finds it again from any table or batch.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.fitting.fits import Fits
from mortflow.fitting.members import Members, deal, thin
from mortflow.fitting.observed import Observed

_EXACT = 1e-7
"""Rates that a law meets to this share are met exactly, and only its parameters count."""


class DataKind(ABC):
    objective: ClassVar[str]
    columns: ClassVar[tuple[str, ...]]
    """What it reads of a table, beside the keys and the ages."""
    holds: ClassVar[str]
    """The data, in words."""
    unit: ClassVar[str]
    """What `size` counts. Columns that hold a size are named after it."""

    @abstractmethod
    def size(self, observed: Observed) -> Array:
        """(schedules,): the n of BIC."""

    @abstractmethod
    def misfit(self, fits: Fits) -> Array:
        """(schedules,): an information criterion, before its charge for parameters."""

    @abstractmethod
    def residuals(self, fits: Fits) -> Array:
        """(schedules, ages), NaN at the ages that take no part."""

    @abstractmethod
    def squared_errors(self, fits: Fits) -> tuple[Array, Array]:
        """`sse` and `sse_deaths`, each (schedules,) and NaN where this kind has none."""

    @abstractmethod
    def folds(
        self, one: Observed, count: int, random: np.random.Generator
    ) -> tuple[Observed, Observed]:
        """What is fitted and what is held out of one schedule, with a row for each fold."""

    @abstractmethod
    def held_out_errors(self, fits: Fits, held_out: Observed) -> tuple[Array, Array]:
        """`cv_error` and `cv_squared_error` of each fold."""

    def stacked(self, batches: Sequence[Observed]) -> Observed:
        """Batches on the same ages as one."""
        cells = {
            name: np.concatenate([getattr(batch, name) for batch in batches])
            for name in self.columns
        }
        return replace(batches[0], **cells)


class Counts(DataKind):
    """Deaths among those at risk. A *risk* is the deaths expected of one unit at risk: q or m."""

    at_risk: ClassVar[str]
    distribution: ClassVar[str]

    @abstractmethod
    def risk(self, fits: Fits, age: Array, width: Array) -> Array:
        """(schedules, ages)"""

    @abstractmethod
    def variance(self, risk: Array) -> Array:
        """Of the deaths of one unit at risk."""

    @abstractmethod
    def fitted_value(self, risk: Array) -> Array:
        """A risk as the objective fits it: the cumulative hazard, or the death rate."""

    @abstractmethod
    def hazard(self, risk: Array, width: Array) -> Array:
        """The mean hazard of each age group, per year."""

    @abstractmethod
    def sensitivity(self, risk: Array) -> Array:
        """How fast a risk grows with the logarithm of the hazard."""

    @abstractmethod
    def rarer_outcome(self, risk: Array) -> Array:
        """The risk, or the chance of surviving where survivors are counted and are fewer."""

    @abstractmethod
    def person_years(self, observed: Observed) -> Array:
        """(schedules, ages), for drawing rates."""

    @abstractmethod
    def draw(self, at_risk: Array, risk: Array, random: np.random.Generator) -> tuple[Array, Array]:
        """Simulated deaths, and the numbers at risk that they were drawn among."""

    @abstractmethod
    def thinned(
        self, one: Observed, fraction: float, repeats: int, random: np.random.Generator
    ) -> Observed:
        """Samples of one schedule that keep each person with probability `fraction`."""

    def cells(self, observed: Observed) -> tuple[Array, Array]:
        """Deaths and the numbers at risk."""
        assert observed.deaths is not None
        return observed.deaths, getattr(observed, self.at_risk)

    def counts(self, age: Array, width: Array, deaths: Array, at_risk: Array) -> Observed:
        return Observed(age, width, deaths=deaths, **{self.at_risk: at_risk})

    def with_cells(self, observed: Observed, deaths: Array, at_risk: Array) -> Observed:
        return self.counts(observed.age, observed.width, deaths, at_risk)

    def misfit(self, fits: Fits) -> Array:
        return 2 * fits.loss

    def residuals(self, fits: Fits) -> Array:
        """Pearson's."""
        observed = fits.problem.observed
        deaths, at_risk = self.cells(observed)
        risk = self.risk(fits, observed.age, observed.width)
        with np.errstate(all="ignore"):
            residuals = (deaths - at_risk * risk) / np.sqrt(at_risk * self.variance(risk))
        return np.where(at_risk > 0, residuals, np.nan)

    def _squared_deaths(self, fits: Fits, observed: Observed) -> Array:
        deaths, at_risk = self.cells(observed)
        with np.errstate(all="ignore"):
            misses = at_risk * self.risk(fits, observed.age, observed.width) - deaths
            squares: Array = (np.where(at_risk > 0, misses, 0) ** 2).sum(axis=1)
        return squares


class Survivors(Counts):
    objective, distribution = "binomial", "binomial"
    at_risk, columns = "alive", ("deaths", "alive")
    holds, unit = "deaths and the number alive", "lives"

    def size(self, observed: Observed) -> Array:
        return self.cells(observed)[1][:, 0]

    def risk(self, fits: Fits, age: Array, width: Array) -> Array:
        return fits.qx(age, width)

    def variance(self, risk: Array) -> Array:
        return risk * (1 - risk)

    def fitted_value(self, risk: Array) -> Array:
        with np.errstate(divide="ignore"):
            return -np.log1p(-np.clip(risk, 0, 1))

    def hazard(self, risk: Array, width: Array) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            return -np.log1p(-risk) / width

    def sensitivity(self, risk: Array) -> Array:
        with np.errstate(invalid="ignore"):
            return (1 - risk) * self.fitted_value(risk)

    def rarer_outcome(self, risk: Array) -> Array:
        return np.minimum(risk, 1 - risk)

    def person_years(self, observed: Observed) -> Array:
        deaths, alive = self.cells(observed)
        return observed.width * (alive - deaths / 2)

    def draw(self, at_risk: Array, risk: Array, random: np.random.Generator) -> tuple[Array, Array]:
        alive = np.rint(at_risk)
        return np.asarray(random.binomial(alive.astype(np.int64), risk), dtype=float), alive

    def thinned(
        self, one: Observed, fraction: float, repeats: int, random: np.random.Generator
    ) -> Observed:
        members = self._members(one)
        return self.with_cells(one, *members.counts(thin(members.sizes, fraction, repeats, random)))

    def squared_errors(self, fits: Fits) -> tuple[Array, Array]:
        observed = fits.problem.observed
        deaths, alive = self.cells(observed)
        q = np.where(alive > 0, fits.qx(observed.age, observed.width), 0.0)
        per_person = (deaths * (1 - q) ** 2 + (alive - deaths) * q**2).sum(axis=1)
        return per_person, self._squared_deaths(fits, observed)

    def folds(
        self, one: Observed, count: int, random: np.random.Generator
    ) -> tuple[Observed, Observed]:
        members = self._members(one)
        held_out = members.split(count, random)
        rest = held_out.sum(axis=0) - held_out
        return self.with_cells(one, *members.counts(rest)), self.with_cells(
            one, *members.counts(held_out)
        )

    def held_out_errors(self, fits: Fits, held_out: Observed) -> tuple[Array, Array]:
        deaths, alive = self.cells(held_out)
        hazard = fits.cumulative_hazard(held_out.age, held_out.width)
        with np.errstate(all="ignore"):
            surviving = np.where(alive > deaths, (alive - deaths) * hazard, 0)
            dying = np.where(deaths > 0, deaths * np.log(-np.expm1(-hazard)), 0)
        return (surviving - dying).sum(axis=1), self._squared_deaths(fits, held_out)

    def _members(self, one: Observed) -> Members:
        deaths, alive = self.cells(one)
        return Members.of(deaths[0], alive[0])


class PersonYears(Counts):
    objective, distribution = "poisson", "Poisson"
    at_risk, columns = "exposure", ("deaths", "exposure")
    holds, unit = "deaths and person-years", "deaths"

    def size(self, observed: Observed) -> Array:
        deaths: Array = self.cells(observed)[0].sum(axis=1)
        return deaths

    def risk(self, fits: Fits, age: Array, width: Array) -> Array:
        return fits.mx(age, width)

    def variance(self, risk: Array) -> Array:
        return risk

    def fitted_value(self, risk: Array) -> Array:
        return risk

    def hazard(self, risk: Array, width: Array) -> Array:
        return risk

    def sensitivity(self, risk: Array) -> Array:
        return risk

    def rarer_outcome(self, risk: Array) -> Array:
        return risk

    def person_years(self, observed: Observed) -> Array:
        return self.cells(observed)[1]

    def draw(self, at_risk: Array, risk: Array, random: np.random.Generator) -> tuple[Array, Array]:
        expected = np.where(at_risk > 0, at_risk * risk, 0)
        return np.asarray(random.poisson(expected), dtype=float), at_risk

    def thinned(
        self, one: Observed, fraction: float, repeats: int, random: np.random.Generator
    ) -> Observed:
        deaths, exposure = self.cells(one)
        kept = thin(deaths[0], fraction, repeats, random)
        return self.with_cells(one, kept, np.repeat(exposure * fraction, repeats, axis=0))

    def squared_errors(self, fits: Fits) -> tuple[Array, Array]:
        return np.full(len(fits.loss), np.nan), self._squared_deaths(fits, fits.problem.observed)

    def folds(
        self, one: Observed, count: int, random: np.random.Generator
    ) -> tuple[Observed, Observed]:
        """Deaths that are dealt at random make independent Poisson samples."""
        deaths, exposure = self.cells(one)
        held_out, share = deal(deaths[0], count, random), np.repeat(exposure / count, count, axis=0)
        rest = self.with_cells(one, held_out.sum(axis=0) - held_out, exposure - share)
        return rest, self.with_cells(one, held_out, share)

    def held_out_errors(self, fits: Fits, held_out: Observed) -> tuple[Array, Array]:
        from scipy.special import gammaln, xlogy

        deaths, exposure = self.cells(held_out)
        with np.errstate(all="ignore"):
            expected = exposure * fits.mx(held_out.age, held_out.width)
            loss = expected - xlogy(deaths, expected) + gammaln(deaths + 1)
        return np.where(exposure > 0, loss, 0).sum(axis=1), self._squared_deaths(fits, held_out)


class Rates(DataKind):
    """With no counts there is no likelihood, so laws are ranked by least squares on ln m."""

    objective, columns = "log_squares", ("mx",)
    holds, unit = "death rates alone", "ages"

    def size(self, observed: Observed) -> Array:
        ages: Array = np.isfinite(observed.rates()).sum(axis=1).astype(float)
        return ages

    def misfit(self, fits: Fits) -> Array:
        ages = fits.cells
        return np.asarray(ages * np.log(np.maximum(fits.loss / np.maximum(ages, 1), _EXACT**2)))

    def residuals(self, fits: Fits) -> Array:
        return self._log_errors(fits, fits.problem.observed)

    def squared_errors(self, fits: Fits) -> tuple[Array, Array]:
        return fits.loss, np.full(len(fits.loss), np.nan)

    def folds(
        self, one: Observed, count: int, random: np.random.Generator
    ) -> tuple[Observed, Observed]:
        """Every `count`-th age is held out in turn, so that each fold spans all the ages."""
        held = np.arange(len(one.age)) % count == np.arange(count)[:, None]
        rest, held_out = (np.where(mask, one.rates(), np.nan) for mask in (~held, held))
        return replace(one, mx=rest), replace(one, mx=held_out)

    def held_out_errors(self, fits: Fits, held_out: Observed) -> tuple[Array, Array]:
        squares = np.nan_to_num(self._log_errors(fits, held_out) ** 2, nan=np.inf, posinf=np.inf)
        errors = np.where(np.isfinite(held_out.rates()), squares, 0).sum(axis=1)
        return np.where(fits.cells >= fits.law.size, errors, np.nan), np.full(len(errors), np.nan)

    def _log_errors(self, fits: Fits, observed: Observed) -> Array:
        with np.errstate(all="ignore"):
            errors: Array = np.log(observed.rates() / fits.mx(observed.age, observed.width))
        return errors


SURVIVORS, PERSON_YEARS, RATES = Survivors(), PersonYears(), Rates()
KINDS: dict[str, DataKind] = {kind.objective: kind for kind in (SURVIVORS, PERSON_YEARS, RATES)}
"""By objective. Data that allow several are taken as the first."""


def kind_of(data: pd.DataFrame | Observed) -> DataKind:
    if isinstance(data, pd.DataFrame):
        held = set(data.columns)
    else:
        held = {name for name, cells in vars(data).items() if cells is not None}
    return next((kind for kind in KINDS.values() if held.issuperset(kind.columns)), RATES)


def counts_kind(data: pd.DataFrame | Observed) -> Counts:
    """`kind_of`, for work that has already refused all but counts."""
    kind = kind_of(data)
    assert isinstance(kind, Counts)
    return kind
