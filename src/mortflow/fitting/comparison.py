"""Information criteria for several laws on the same schedules (Feehan 2018)."""

from collections.abc import Iterable, Mapping

import numpy as np

from mortflow.arrays import Array
from mortflow.fitting.data_kinds import DataKind, kind_of
from mortflow.fitting.fits import Fits, fit_laws
from mortflow.fitting.observed import Observed
from mortflow.laws.law import Law

SUBSTANTIAL_SUPPORT, NO_SUPPORT = 2, 10
"""Limits on a criterion's distance from the best (Burnham and Anderson 2002)."""


def fit_rivals(laws: Iterable[Law], observed: Observed, age_origin: float) -> Mapping[str, Fits]:
    """Fit laws by the objective of the data's kind."""
    return fit_laws(laws, observed, kind_of(observed).objective, age_origin)


def criteria(fits: Mapping[str, Fits]) -> dict[str, Array]:
    """The measures of fit by name, each (schedules, laws). A failed fit has NaN throughout."""
    problem = next(iter(fits.values())).problem
    kind = kind_of(problem.observed)
    misfit, parameters = _misfit_and_parameters(kind, fits)
    with np.errstate(divide="ignore"):
        aic = misfit + 2 * parameters
        bic = misfit + parameters * np.log(kind.size(problem.observed))[:, None]
    sse, sse_deaths = np.stack([kind.squared_errors(fit) for fit in fits.values()], axis=2)
    return {
        "log_likelihood": -misfit / 2 if problem.objective.likelihood else misfit * np.nan,
        "aic": aic,
        "bic": bic,
        "delta_aic": distance_from_best(aic),
        "delta_bic": distance_from_best(bic),
        "sse": sse,
        "sse_deaths": sse_deaths,
    }


def delta_qaic(fits: Mapping[str, Fits], inflation: Array) -> Array:
    """(schedules, laws): ΔAIC when variances are `inflation` times those of the likelihood."""
    kind = kind_of(next(iter(fits.values())).problem.observed)
    misfit, parameters = _misfit_and_parameters(kind, fits)
    return distance_from_best(misfit / inflation[:, None] + 2 * parameters)


def _misfit_and_parameters(kind: DataKind, fits: Mapping[str, Fits]) -> tuple[Array, Array]:
    misfit = np.stack([kind.misfit(fit) for fit in fits.values()], axis=1)
    return misfit, np.array([fit.law.size for fit in fits.values()])


def distance_from_best(criterion: Array) -> Array:
    """Each row minus its minimum, to three decimals.

    A law that collapses onto the winner is exactly 2 behind, where noise would decide its support.
    """
    distance: Array = (criterion - np.fmin.reduce(criterion, axis=1, keepdims=True)).round(3)
    return distance
