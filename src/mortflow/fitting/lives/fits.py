"""Fit laws to the lives of one schedule."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from mortflow.arrays import Array, Mask
from mortflow.errors import MortflowError, MortflowWarning
from mortflow.fitting.fits import Fits, fit_law
from mortflow.fitting.lives.covariates import check_columns, design, references, with_coefficients
from mortflow.fitting.lives.lifetimes import Lifetimes
from mortflow.fitting.objectives import EXACT, find_objective
from mortflow.fitting.observed import Observed
from mortflow.fitting.problem import Problem
from mortflow.fitting.starts import own_starts
from mortflow.fitting.status import confirmed_or_not
from mortflow.laws.law import Law
from mortflow.tables.records import PERSON, has_latest_exit
from mortflow.tables.schedules import UNNAMED, Key, keys_of, label
from mortflow.wording import count, listing

_FEWEST_DEATHS = 2
_MANY_PATTERNS = 100
_COUNTLESS = 1e6
_SPIKE = 1e3
_BY_COHORT = (
    "Each year of birth is fitted alone, though a register sees little of some. To pool them, "
    "leave their column out with `columns: {NAME: null}` (--columns NAME=)."
)


@dataclass(frozen=True)
class Sample:
    """The records of one schedule, with a column of `design` for each coefficient."""

    key: Key
    records: pd.DataFrame
    design: pd.DataFrame
    references: Mapping[str, str] = field(default_factory=dict)
    """The level against which each level's coefficient is set."""

    @cached_property
    def lifetimes(self) -> Lifetimes:
        return Lifetimes.of(self.records, self.design)

    @cached_property
    def without_covariates(self) -> "Sample":
        return replace(self, design=self.design[[]])

    def some(self, rows: Mask) -> "Sample":
        return replace(self, records=self.records[rows], design=self.design[rows])

    def folds(
        self, number: int, random: np.random.Generator
    ) -> Iterator[tuple["Sample", "Sample"]]:
        """What is fitted and what is held out. A person's spells stay together.

        Deaths are shared out evenly, and so are the lives of a row whose weight is a whole number.
        """
        records = self.records
        person = pd.factorize(records.get(PERSON, pd.RangeIndex(len(records))))[0]
        weight = records["weight"].to_numpy() if "weight" in records else np.ones(len(records))
        dies = np.bincount(person, records["died"]) > 0
        turn = np.lexsort((random.random(len(dies)), dies)).argsort()[person] % number
        shares = (turn[:, None] == np.arange(number)) * weight[:, None]
        several = (weight > 1) & (weight % 1 == 0) & (np.bincount(person)[person] == 1)
        shares[several] = random.multinomial(weight[several].astype(int), [1 / number] * number)
        for held in shares.T:
            yield self._weighted(weight - held), self._weighted(held)

    def _weighted(self, weight: Array) -> "Sample":
        return replace(self, records=self.records.assign(weight=weight)).some(weight > 0)


def samples(records: pd.DataFrame, covariates: Sequence[str], place: str) -> list[Sample]:
    """Each schedule of checked records. A key that is a covariate no longer parts schedules."""
    check_columns(records, covariates, place)
    keys = [key for key in keys_of(records) if key not in covariates]
    pooled = {"population": UNNAMED, "sex": "total"}
    if "cohort" in keys and has_latest_exit(records) and records["cohort"].nunique() > 1:
        warnings.warn(_BY_COHORT, MortflowWarning, stacklevel=2)
    found = []
    for values, rows in records.groupby(keys, sort=True) if keys else [((), records)]:
        key = pooled | dict(zip(keys, values, strict=True))
        if (deaths := int(rows["died"].sum())) < _FEWEST_DEATHS:
            raise MortflowError(
                f"{count(deaths, 'record')} of {label(key)} ended in death, and a law needs more.",
                place=place,
                remedy=_ways_to_more_deaths(records, keys),
            )
        within = place if len(rows) == len(records) else f"{place}, {label(key)}"
        columns = design(rows, covariates, within)
        found.append(Sample(key, rows, columns, references(rows, covariates, within)))
    _warn_of_unlike_references(found)
    return found


def _warn_of_unlike_references(found: list[Sample]) -> None:
    users: dict[str, list[str]] = {}
    for sample in found:
        for reference in dict.fromkeys(sample.references.values()):
            users.setdefault(reference, []).append(label(sample.key))
    unlike = [
        f'"{reference}" for {listing(who, 2)}'
        for reference, who in users.items()
        if len(who) < len(found)
    ]
    if unlike:
        said = (
            "a level is absent from some schedules, so their hazard ratios are set against "
            f"different levels, and cannot be compared: {'; '.join(unlike)}."
        )
        warnings.warn(said, MortflowWarning, stacklevel=3)


def _ways_to_more_deaths(records: pd.DataFrame, keys: list[str]) -> str:
    varying = [key for key in keys if records[key].nunique() > 1]
    if varying and records["died"].sum() >= _FEWEST_DEATHS:
        return (
            f"Select other schedules, or pool them by leaving out the column of the {varying[-1]}, "
            "with `columns: {NAME: null}` (--columns NAME=)."
        )
    return "Check the column that says who died, or take more ages or a longer study."


class Fitter:
    """Fits laws to one sample, each nested law only once."""

    def __init__(self, sample: Sample, age_origin: float) -> None:
        self.sample, self.age_origin = sample, age_origin
        self._known: dict[Law, Fits] = {}

    def all(self, laws: Iterable[Law]) -> dict[str, Fits]:
        return {law.name: self.fit(law) for law in laws}

    def fit(self, law: Law) -> Fits:
        """The law of the result has the coefficients of the covariates as its last parameters."""
        if law not in self._known:
            whole = with_coefficients(law, list(self.sample.design.columns))
            starts = [self._from_nested(law, whole, simpler) for simpler in law.nests]
            starts += [np.pad(own, (0, len(self.sample.design.columns))) for own in self._own(law)]
            lives = self.sample.lifetimes
            fit = fit_law(whole, lives, EXACT, self.age_origin, starts=[starts], search=False)
            # The search among many optima ran on rough counts, so the best on lives may be another.
            status = confirmed_or_not(fit.status, np.array([not law.many_optima]))
            self._known[law] = _unless_spiked(replace(fit, status=status), lives)
        return self._known[law]

    @cached_property
    def _plain(self) -> "Fitter":
        return Fitter(self.sample.without_covariates, self.age_origin)

    def _from_nested(self, law: Law, whole: Law, simpler: Law) -> Array:
        fit = self.fit(simpler)
        values = dict(zip(fit.law.parameters, fit.estimates[0], strict=True))
        with np.errstate(all="ignore"):
            values |= law.nests[simpler](**{name: values[name] for name in simpler.parameters})
        return np.array([values.get(name, 0.0) for name in whole.parameters], dtype=float)

    def _own(self, law: Law) -> list[Array]:
        """Starts from rough counts, and from the fit without covariates."""
        lives = self.sample.lifetimes
        found = [] if lives.covariates.columns.empty else [self._plain.fit(law).estimates[0]]
        if len(lives.covariates) > _MANY_PATTERNS:
            return found
        counts = lives.rough_counts
        if law.many_optima:
            return [*found, fit_law(law, counts, "poisson", self.age_origin).estimates[0]]
        found += self._from_counts(law, counts)
        if len(lives.windows.time) and not law.nests:
            # In a register, a hazard that fades before most have died mimics a level one. A search
            # can end on that false peak, but not if it begins with the level hazard itself.
            deaths = np.full((1, len(counts.age)), _COUNTLESS)
            level = deaths * lives.person_years / lives.total_deaths
            found += self._from_counts(law, replace(counts, deaths=deaths, exposure=level))
        return found

    def _from_counts(self, law: Law, counts: Observed) -> list[Array]:
        problem = Problem(law, find_objective("poisson"), counts, self.age_origin)
        with np.errstate(all="ignore"):
            columns = problem.parameters(list(own_starts(problem)[0].T))
        return list(np.stack(np.broadcast_arrays(*columns), axis=1))


def _unless_spiked(fit: Fits, lives: Lifetimes) -> Fits:
    """A hazard that can be infinite at the oldest death makes the likelihood grow without end."""
    oldest = lives.base + lives.dying.time.max()
    if fit.determined[0] or not fit.hazard(oldest)[0, 0] > _SPIKE:
        return fit
    failed = np.array(["failed"])
    return replace(fit, points=fit.points * np.nan, loss=fit.loss * np.nan, status=failed)


def loss_on(fit: Fits, sample: Sample) -> float:
    """Minus the log-likelihood of other lives under a fit; infinite if it rules one of them out."""
    if sample.records.empty:
        return 0.0
    if fit.status[0] == "failed":
        return np.nan
    plain = replace(fit.law, reparametrisation=None)
    problem = Problem(plain, find_objective(EXACT), sample.lifetimes, fit.age_origin)
    with np.errstate(all="ignore"):
        return float(problem.evaluate(fit.estimates, np.zeros(1, dtype=np.intp))[1][0])
