"""How well each law predicts the part of a schedule that it was not fitted to."""

from collections.abc import Iterable, Sequence

import numpy as np

from mortflow.arrays import Array
from mortflow.fitting.comparison import fit_rivals
from mortflow.fitting.data_kinds import kind_of
from mortflow.fitting.observed import Observed
from mortflow.laws.law import Law


def cross_validate(
    laws: Iterable[Law],
    observed: Observed,
    age_origin: float,
    folds: int,
    streams: Sequence[np.random.Generator],
) -> dict[str, Array]:
    """Held-out errors summed over folds, each (schedules, laws). All laws see the same folds."""
    kind = kind_of(observed)
    splits = [kind.folds(observed.take([i]), folds, random) for i, random in enumerate(streams)]
    training, held_out = (kind.stacked(side) for side in zip(*splits, strict=True))
    fits = fit_rivals(laws, training, age_origin)
    errors = np.stack([kind.held_out_errors(fit, held_out) for fit in fits.values()], axis=2)
    totals = errors.reshape(2, len(observed), folds, -1).sum(axis=2)
    return {"cv_error": totals[0], "cv_squared_error": totals[1]}
