"""The fits that the figures and the paper lead with."""

import pandas as pd

from mortflow.figures.style import law_look, series_look
from mortflow.studies.heterogeneous_gompertz.settings import Settings

LOOKS = {
    "discrete": law_look("heterogeneous_gompertz"),
    "continuous": series_look(5),
    "gamma_frailty": law_look("gamma_frailty"),
}
MODELS = {"discrete": "Discrete", "continuous": "Continuous", "gamma_frailty": "Gamma frailty"}
OBJECTIVES = {"log_squares": "least squares on ln m", "poisson": "Poisson likelihood"}


def leading_objective(settings: Settings) -> str:
    return settings.objectives[0] if settings.objectives else "log_squares"


def leading(table: pd.DataFrame, settings: Settings, *, every_model: bool = False) -> pd.DataFrame:
    """The rows of the first objective and, unless `every_model`, the first form."""
    rows = table[table["objective"] == leading_objective(settings)]
    return rows if every_model else rows[rows["model"] == settings.forms[0]]
