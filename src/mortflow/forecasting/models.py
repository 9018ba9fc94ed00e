"""Six models of ln m(x, t), which differ only in their terms. See docs/methods/forecasting.md."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mortflow.arrays import Array
from mortflow.config.forecast_rules import FEWEST_YEARS
from mortflow.errors import MortflowError
from mortflow.forecasting.surfaces import FEWEST_AGES, Surface
from mortflow.tables.schedules import label
from mortflow.wording import count

EDGE_COHORTS = 3
"""The oldest and the youngest cohorts are seen in too few cells, and get no weight."""

_FEWEST_FOR_COHORTS = 8
_SHARE_OF_YEARS = 0.6


@dataclass(frozen=True)
class Structure:
    """ln m = a(x) + the sum of b_i(x) k_i(t) + g(t - x)."""

    static: bool
    """Whether it has a(x). Each k then sums to 0."""
    shapes: Callable[[Array], list[Array]] | None
    """The b_i, given age less the mean age. None for one b that is estimated, and sums to 1."""
    cohort_degree: int | None = None
    """g holds no polynomial in the year of birth up to this degree. None for no g."""
    cohort_differenced: bool = False
    """Whether the steps of g follow an autoregression, and not g itself."""


STRUCTURES = {
    "lee_carter": Structure(True, None),
    "cbd": Structure(False, lambda y: [y**0, y]),
    "apc": Structure(True, lambda y: [y**0], 1, cohort_differenced=True),
    "m7": Structure(False, lambda y: [y**0, y, y**2 - np.mean(y**2)], 2),
    "plat": Structure(True, lambda y: [y**0, -y], 2),
    # Without a linear trend in g, the fit has a maximum to find (Hunt and Villegas 2015).
    "renshaw_haberman": Structure(True, None, 1, cohort_differenced=True),
}


def refusal(model: str, surface: Surface) -> str | None:
    """Why a model cannot be fitted to a surface, if it cannot."""
    years, ages = surface.mx.shape
    if years < FEWEST_YEARS:
        return f"it needs {FEWEST_YEARS} years besides any shocks, and has {count(years, 'year')}"
    if (surface.mx > 0).any(axis=0).sum() < FEWEST_AGES:
        return "too few ages have any deaths"
    if model not in STRUCTURES or STRUCTURES[model].cohort_degree is None:
        return None
    if (surface.width != 1).any() or (surface.age % 1).any():
        return "its cohort term needs single years of age, and these ages are grouped"
    if min(years, ages) < _FEWEST_FOR_COHORTS:
        return f"its cohort term needs {_FEWEST_FOR_COHORTS} years and as many ages"
    if years < _SHARE_OF_YEARS * (np.ptp(surface.years) + 1):
        return "its cohort term needs yearly data, and too many years are missing"
    return None


def require(model: str, surface: Surface) -> None:
    if reason := refusal(model, surface):
        raise MortflowError(
            f'the model "{model}" cannot be used: {reason}.',
            place=label(surface.key),
            remedy="Give more years or ages, or use `combination` or `lee_carter`, which need no "
            f"more than {FEWEST_YEARS} ordinary years and take any age groups.",
        )
