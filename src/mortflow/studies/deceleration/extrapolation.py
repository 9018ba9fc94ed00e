"""The back-test of each law, and of two ways of letting AIC choose."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.fitting.back_test import deviance, fit_younger, predictions, ranking
from mortflow.fitting.data_kinds import kind_of
from mortflow.fitting.observed import Observed
from mortflow.laws.law import Law
from mortflow.studies.deceleration.averaging import akaike_weights, average_prediction, distinct
from mortflow.tables.schedules import keys_of

AVERAGE, BEST_BY_AIC = "akaike_average", "best_by_aic"
CLOSING_AGE = 120
_NEAR_DEVIANCE, _NEAR_RATIO = 2.0, 1.05


def to_closing_age(observed: Observed) -> tuple[Array, Array]:
    """The observed ages and widths, and then single years up to the closing age."""
    later = np.arange(observed.age[-1] + observed.width[-1], CLOSING_AGE + 1)
    return np.append(observed.age, later), np.append(observed.width, np.ones(len(later)))


def deviances(
    laws: Mapping[str, Law], observed: Observed, split: float, age_origin: float
) -> dict[str, Array]:
    """By way of predicting; NaN for a schedule that has too few ages on either side of `split`.

    A law on its own is measured from birth, as it is when it closes a life table. AIC chooses
    among the laws as the study fits them.
    """
    objective = kind_of(observed).objective
    alone = fit_younger(laws.values(), observed, objective, split)
    rivals = [laws[name] for name in distinct(list(laws))]
    compared = fit_younger(rivals, observed, objective, split, age_origin)
    if alone is None or compared is None:
        return dict.fromkeys([*laws, AVERAGE, BEST_BY_AIC], np.full(len(observed), np.nan))
    fits, held_out = compared
    predicted = {name: predictions(fit, held_out) for name, fit in alone[0].items()}
    predicted[AVERAGE] = average_prediction(fits, held_out)
    each = np.stack([predictions(fit, held_out) for fit in fits.values()], axis=1)
    predicted[BEST_BY_AIC] = each[np.arange(len(each)), akaike_weights(fits).argmax(axis=1)]
    return {name: deviance(hazard, held_out, objective) for name, hazard in predicted.items()}


def league(back_test: pd.DataFrame, laws: Mapping[str, Law]) -> pd.DataFrame:
    """A row per way of predicting, best first. The winner is the best single law."""
    scores = back_test.pivot(index=keys_of(back_test), columns="method", values="deviance")
    scores = scores[list(back_test["method"].unique())].dropna(how="all")
    order = ranking(scores, laws)
    winner = order[0] if order else None
    rival = scores[winner] if winner else np.nan
    table = pd.DataFrame(
        {
            "cohorts": scores.count(),
            "median_deviance": scores.median(),
            "lower_quartile": scores.quantile(0.25, interpolation="lower"),
            "upper_quartile": scores.quantile(0.75, interpolation="higher"),
            "beats_winner": (scores.sub(rival, axis=0) < -1e-3).mean(),
            "winner": scores.columns == winner,
        }
    )
    table["rank"] = table["median_deviance"].round(2).rank(method="min")
    alone = table["median_deviance"].drop([AVERAGE, BEST_BY_AIC])
    near = alone <= max(alone.min() + _NEAR_DEVIANCE, alone.min() * _NEAR_RATIO)
    table["near_winner"] = near.reindex(table.index, fill_value=False)
    return table.sort_values(["rank", "winner"], ascending=[True, False]).reset_index()
