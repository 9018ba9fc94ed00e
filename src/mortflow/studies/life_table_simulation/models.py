"""Fit one of the study's models to drawn tables, and predict from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mortflow.arrays import Array
from mortflow.fitting.estimates import best_fit
from mortflow.fitting.observed import Observed
from mortflow.fitting.refits import Refits, refit
from mortflow.laws import integration
from mortflow.laws.empirical_hazard import line
from mortflow.laws.law import Law
from mortflow.studies.life_table_simulation.design import Case
from mortflow.studies.life_table_simulation.settings import Fitted
from mortflow.tables.schedules import Key


@dataclass(frozen=True)
class FittedModel:
    case: Case
    spec: Fitted

    @property
    def origin(self) -> float:
        return self.case.study.settings.age_origin

    @cached_property
    def law(self) -> Law:
        law = self.case.study.laws[self.spec.law]
        return law if self.case.study.settings.bounded else law.unbounded()

    @cached_property
    def true_fit(self) -> Refits:
        truth = self.fitted_part(self.case.truth())
        if self.spec.objective == "linear":
            return linear_kannisto(truth, self.origin)
        return Refits.of(best_fit(self.law, truth, self.spec.objective, self.origin))

    def fitted_part(self, tables: Observed) -> Observed:
        return tables.at(self.case.at(self.spec.ages))

    def fit(self, tables: Observed) -> Refits:
        tables = self.fitted_part(tables)
        if self.spec.objective == "linear":
            return linear_kannisto(tables, self.origin)
        return refit(self.law, tables, self.spec.objective, self.origin, self.true_fit.estimates[0])

    def predict(self, fits: Refits) -> Array:
        """(tables, ages): q at every age that is drawn."""
        return integration.qx(self.law, fits.estimates, self.case.age, self.case.width, self.origin)

    def negative(self, fits: Refits) -> int:
        """How many fits have a negative value for a parameter that the law holds to be positive."""
        domains = self.case.study.laws[self.spec.law].parameters.values()
        signed = [domain.lower >= 0 for domain in domains]
        return int((fits.estimates[:, signed] < 0).any(axis=1).sum())


@dataclass(frozen=True)
class Experiment:
    """Every model on one schedule."""

    case: Case
    models: list[FittedModel]

    @classmethod
    def on(cls, case: Case) -> "Experiment":
        return cls(case, [FittedModel(case, spec) for spec in case.study.settings.models()])

    @property
    def key(self) -> Key:
        return self.case.key


def linear_kannisto(tables: Observed, age_origin: float) -> Refits:
    """Regress logit(-ln p) on the middle of each age, where the mean hazard is between 0 and 1."""
    with np.errstate(all="ignore"):
        hazard = -np.log1p(-tables.probabilities()) / tables.width
        logit = np.log(hazard / (1 - hazard))
        used = np.isfinite(logit)
        logit, cells = np.where(used, logit, 0), used.sum(axis=1)
        z = tables.age + tables.width / 2 - age_origin
        intercept, slope = line(z, logit, used.astype(float))
        residuals = used * (logit - intercept[:, None] - slope[:, None] * z)
        estimates = np.column_stack([np.exp(intercept), slope])
    failed = (cells < 2) | ~np.isfinite(estimates).all(axis=1)
    return Refits(
        np.where(failed[:, None], np.nan, estimates),
        np.where(failed, np.nan, (residuals**2).sum(axis=1)),
        np.where(failed, "failed", "ok"),
        cells,
    )
