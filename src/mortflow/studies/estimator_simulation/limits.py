"""What each estimator tends to in large samples, from expected data and with no random numbers."""

import pandas as pd

from mortflow.config.studies.estimator_simulation import Settings
from mortflow.records.estimators import estimate, methods
from mortflow.records.experience import Experience
from mortflow.studies.estimator_simulation.design import Design

_PANELS = 8


def limits(settings: Settings, population: str) -> pd.DataFrame:
    """With the standard error that theory gives at the size of the main design.

    Expected deaths come in lumps, so P(u) falls in steps. That moves an estimator with P in its
    weight in proportion to the size of the lumps, and extrapolating from two sizes removes it.
    """
    design = Design.of(settings, population, settings.sizes()[0])
    experience = Experience([design.expected(_PANELS), design.expected(2 * _PANELS)])
    rows = []
    for estimator, assumption in methods(settings.estimators, settings.assumptions):
        found = estimate(experience, estimator, assumption)
        limit, shape = (2 * fine - coarse for coarse, fine in (found.q, found.shape))
        rows.append(
            {"population": population, "estimator": estimator, "assumption": assumption}
            | {"limit": limit, "bias": limit - settings.q}
            | {"std_error": found.std_error[1], "shape": shape}
        )
    return pd.DataFrame(rows)
