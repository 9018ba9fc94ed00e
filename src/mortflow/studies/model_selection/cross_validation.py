"""How well each law predicts the people that it was not fitted to."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from mortflow.arrays import Array
from mortflow.fitting.fits import fit_laws
from mortflow.fitting.observed import Observed
from mortflow.laws.law import Law
from mortflow.studies.model_selection.members import Members


def cross_validate(
    laws: Iterable[Law],
    observed: Observed,
    age_origin: float,
    folds: int,
    streams: Sequence[np.random.Generator],
) -> dict[str, Array]:
    """Held-out errors summed over folds, each (schedules, laws). All laws see the same folds."""
    assert observed.deaths is not None and observed.alive is not None
    training, held_out = [], []
    for deaths, alive, random in zip(observed.deaths, observed.alive, streams, strict=True):
        members = Members.of(deaths, alive)
        sizes = members.split(folds, random)
        held_out.append(members.counts(sizes))
        training.append(members.counts(sizes.sum(axis=0) - sizes))
    deaths, alive = np.concatenate(training, axis=1)
    fits = fit_laws(laws, replace(observed, deaths=deaths, alive=alive), "binomial", age_origin)
    deaths, alive = np.concatenate(held_out, axis=1)[:, :, None]
    hazard = np.stack(
        [fit.cumulative_hazard(observed.age, observed.width) for fit in fits.values()], axis=1
    )
    with np.errstate(all="ignore"):
        q = -np.expm1(-hazard)
        surviving = np.where(alive > deaths, (alive - deaths) * hazard, 0)
        errors = {
            "cv_error": surviving - np.where(deaths > 0, deaths * np.log(q), 0),
            "cv_squared_error": np.where(alive > 0, alive * q - deaths, 0) ** 2,
        }
    return {
        name: error.sum(axis=2).reshape(len(observed), folds, -1).sum(axis=1)
        for name, error in errors.items()
    }
