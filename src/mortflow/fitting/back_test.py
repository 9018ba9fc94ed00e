"""Which law extrapolates best: fit the younger ages and score the predictions at the oldest."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.fitting.fits import Fits, fit_laws
from mortflow.fitting.objectives import find_objective
from mortflow.fitting.observed import Observed, batches
from mortflow.laws.law import Law

OLDEST_AGE = 104
"""Unless other ages are asked for, a back-test stops here: few lives are left beyond."""

_HELD_OUT_YEARS, _HELD_OUT_SHARE = 10, 0.4
_FEWEST_AGES = 3


def first_held_out(rows: pd.DataFrame) -> float:
    """The last ten years of these closed age groups are held out, or two fifths if that is less."""
    first, end = rows["age"].min(), (rows["age"] + rows["width"]).max()
    return float(end - min(_HELD_OUT_YEARS, round(_HELD_OUT_SHARE * (end - first))))


def fit_younger(
    laws: Iterable[Law], observed: Observed, objective: str, split: float, age_origin: float = 0
) -> tuple[Mapping[str, Fits], Observed] | None:
    """The fits to the ages before `split`, and the ages held out. None if either are too few."""
    younger = observed.age < split
    if younger.sum() < _FEWEST_AGES or younger.all():
        return None
    return fit_laws(laws, observed.at(younger), objective, age_origin), observed.at(~younger)


def predictions(fits: Fits, held_out: Observed) -> Array:
    """What the objective fits, at the held-out ages. NaN with fewer ages than parameters."""
    predict = fits.mx if fits.problem.objective.fits == "death_rate" else fits.cumulative_hazard
    determined = fits.cells >= fits.law.size
    return np.where(determined[:, None], predict(held_out.age, held_out.width), np.nan)


def deviance(predicted: Array, held_out: Observed, objective: str) -> Array:
    """Twice the loss beyond that of a perfect prediction, which for least squares is their sum.

    It is infinite for a prediction that is missing or impossible, and NaN with nothing to predict.
    """
    scoring = find_objective(objective)
    value, weight = scoring.prepare(held_out)
    by_hazard = scoring.fits == "cumulative_hazard"
    perfect = -np.log1p(-np.minimum(value, 1 - 1e-15)) if by_hazard else held_out.rates()
    with np.errstate(all="ignore"):
        least = scoring.loss(np.maximum(perfect, 1e-300), value, weight)
        excess = np.where(predicted > 0, scoring.loss(predicted, value, weight) - least, np.inf)
    total = 2 * np.where(weight > 0, np.where(np.isnan(excess), np.inf, excess), 0).sum(axis=1)
    return np.where(weight.any(axis=1), total, np.nan)


def ranking(deviances: pd.DataFrame, laws: Mapping[str, Law]) -> list[str]:
    """Laws by their median deviance, best first, from a column per law and a row per schedule.

    A law that collapses onto a simpler one comes after it. Laws that mostly fail are left out.
    """
    medians = deviances.reindex(columns=list(laws)).astype(float).median()
    usable = [name for name in laws if np.isfinite(medians[name])]
    best: list[str] = []
    while usable:
        tied = [name for name in usable if medians[name] <= medians[usable].min() * (1 + 1e-4)]
        best.append(min(tied or usable, key=lambda name: laws[name].size))
        usable.remove(best[-1])
    return best


def back_test(laws: Mapping[str, Law], rows: pd.DataFrame, objective: str) -> pd.DataFrame:
    """The deviance of each law (columns) on each schedule (rows) of closed age groups."""
    split, found = first_held_out(rows), []
    for _, observed in batches(rows):
        if trial := fit_younger(laws.values(), observed, objective, split):
            fits, held_out = trial
            scores = {
                name: deviance(predictions(fit, held_out), held_out, objective)
                for name, fit in fits.items()
            }
            found.append(pd.DataFrame(scores))
    return pd.concat(found, ignore_index=True) if found else pd.DataFrame(columns=list(laws))
