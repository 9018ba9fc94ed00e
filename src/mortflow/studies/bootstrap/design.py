"""Each schedule's own fit, and how tables are drawn from it."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from mortflow.arrays import Array, Indices
from mortflow.config.blocks import BLOCK
from mortflow.fitting.cautions import cautions
from mortflow.fitting.estimates import best_fit, default_objective, observations
from mortflow.fitting.objectives import find_objective
from mortflow.fitting.observed import Observed
from mortflow.fitting.simulation import draw_tables, expected_tables
from mortflow.laws import integration
from mortflow.laws.law import Law
from mortflow.lifetables.conversions import ax_from_probability
from mortflow.lifetables.rates import ratio
from mortflow.studies.blocks import in_key_order
from mortflow.studies.bootstrap.settings import Settings
from mortflow.studies.study import Study
from mortflow.tables.schedules import Key

_PAPERS_RADIX = 20_000
_ROUNDED_COUNTS = 1.5

Scheme = Literal["cohort", "alive", "exposure"]
"""A cohort followed from its radix, or deaths among the observed numbers alive or exposed."""


@dataclass(frozen=True)
class Case:
    study: Study[Settings]
    key: Key
    observed: Observed
    """This schedule alone, without an open age group."""
    objective: str
    estimate: Array
    loss: float
    status: str
    groups: int
    """The age groups that there were to fit, an open one included."""
    used: int
    cautions: list[str]

    @property
    def law(self) -> Law:
        return self.study.laws[self.study.settings.law]

    @property
    def origin(self) -> float:
        return self.study.settings.age_origin

    def qx(self, parameters: Array) -> Array:
        age, width = self.observed.age, self.observed.width
        return integration.qx(self.law, parameters, age, width, self.origin)

    @property
    def scheme(self) -> Scheme:
        seen = self.observed
        if self.study.settings.radix or seen.deaths is None or _is_closed_cohort(seen):
            return "cohort"
        by_rates = find_objective(self.objective).fits == "death_rate"
        return (
            "exposure"
            if seen.exposure is not None and (by_rates or seen.alive is None)
            else "alive"
        )

    @property
    def radix(self) -> float:
        """NaN unless a cohort is drawn."""
        if self.scheme != "cohort":
            return np.nan
        alive = None if self.observed.deaths is None else self.observed.alive
        return self.study.settings.radix or (_PAPERS_RADIX if alive is None else round(alive[0, 0]))

    @property
    def size_chosen(self) -> bool:
        """Whether the drawn tables' size is a setting, and not that of the data's population."""
        return bool(self.study.settings.radix) or self.observed.deaths is None

    def draw(self, block: int) -> Observed:
        seen, age, width = self.observed, self.observed.age, self.observed.width
        random = self.study.random("histories", *self.key.values(), block)
        qx = np.clip(np.nan_to_num(self.qx(self.estimate)), 0, 1)
        mx = np.nan_to_num(integration.mx(self.law, self.estimate, age, width, self.origin))
        if self.scheme == "exposure":
            exposure = np.tile(np.nan_to_num(np.asarray(seen.exposure)), (BLOCK, 1))
            deaths = random.poisson(exposure * np.maximum(mx, 0)).astype(float)
            tables = Observed(age, width, deaths=deaths, exposure=exposure)
        elif self.scheme == "alive":
            alive = np.tile(np.rint(np.nan_to_num(np.asarray(seen.alive))), (BLOCK, 1))
            deaths = random.binomial(alive.astype(np.int64), qx).astype(float)
            tables = Observed(age, width, deaths=deaths, alive=alive)
        else:
            # The years lived by the dying at which the law's q and m agree.
            ax = np.nan_to_num(width + ratio(np.ones_like(mx), mx) - ratio(width, qx))
            tables = draw_tables(age, width, qx, self.radix, BLOCK, random, np.clip(ax, 0, width))
        missing = np.isnan(seen.probabilities()) & ~_is_closed_cohort(seen)
        return replace(tables, deaths=np.where(missing, np.nan, np.asarray(tables.deaths)))


def cases(study: Study[Settings], table: pd.DataFrame) -> list[Case]:
    """Fit the law to every schedule of `table`. One with too few age groups counts as failed."""
    settings, found = study.settings, []
    law = study.laws[settings.law]
    for keys, observed in observations(table):
        counted, objective = to_fit(study, observed)
        fits = best_fit(law, counted, objective, settings.age_origin)
        status = np.where(groups_with_deaths(counted, objective) > law.size, fits.status, "failed")
        closed, estimates = observed.at(np.isfinite(observed.width)), fits.estimates
        found += [
            Case(
                study,
                key,
                closed.take([index]),
                objective,
                estimates[index],
                fits.loss[index],
                str(status[index]),
                len(observed.age),
                int(fits.cells[index]),
                cautions(fits, counted, index),
            )
            for index, key in enumerate(keys)
        ]
    return in_key_order(found)


def to_fit(study: Study[Settings], observed: Observed) -> tuple[Observed, str]:
    """What the law is fitted to, and by which objective."""
    settings = study.settings
    objective = settings.objective or default_objective(study.laws[settings.law], observed)
    return _with_counts(observed, objective, settings.radix), objective


def groups_with_deaths(observed: Observed, objective: str) -> Indices:
    """For each schedule, how many of them the objective can use."""
    telling = find_objective(objective).used(observed) & (observed.probabilities() > 0)
    groups: Indices = telling.sum(axis=1)
    return groups


def _with_counts(observed: Observed, objective: str, radix: int | None) -> Observed:
    """For a likelihood on a table without counts, those that its drawn cohorts would expect."""
    if observed.deaths is not None or not find_objective(objective).likelihood:
        return observed
    qx = observed.probabilities()
    ax = ax_from_probability(qx, np.where(np.isfinite(observed.width), observed.width, 1))
    return expected_tables(observed.age, observed.width, qx, radix or _PAPERS_RADIX, ax)


def _is_closed_cohort(one: Observed) -> np.bool_:
    if one.deaths is None or one.alive is None:
        return np.False_
    leaving = one.alive[0, :-1] - one.deaths[0, :-1] - one.alive[0, 1:]
    return np.isfinite(one.deaths + one.alive).all() & (np.abs(leaving) < _ROUNDED_COUNTS).all()
