"""The names of the estimators of q, and of the laws within the year that they assume."""

import math
import re
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from mortflow.config.fields import listed
from mortflow.suggestions import suggest

NO_ASSUMPTION = "none"

WITH_A_LAW = (
    "conventional",
    "implication_a",
    "implication_b",
    "log",
    "time_count",
    "ml",
    "n_minus2",
    "n_2",
    "n_3",
    "survival_weighted",
    "slope_weighted",
    "life_profile",
    "time_count_analogue",
    "likelihood_analogue",
    "conventional_analogue",
    "slope_weighted_analogue",
    "least_squares",
    "moments",
    "hoem",
    "wittstein",
)
"""Estimators that are computed once for each assumed law."""

ON_THEIR_OWN = (
    "product_limit",
    "whole_year",
    "nelson_aalen",
    "ml2_hyperbolic",
    "ml2_gompertz",
    "ml2_hyperbolic_analogue",
    "ml2_gompertz_analogue",
    "actuarial",
    "actuarial_grouped",
    "central_exposure",
    "seal",
    "greville_a",
    "greville_b",
)
"""Estimators that assume no law, or have one built in."""

N_ESTIMATOR = re.compile(r"n_(?P<power>(?:minus)?[0-9])(?P<analogue>_analogue)?")

USUAL_ASSUMPTIONS = ("c=1.1", "b=1", "b=0", "b=-1")
"""Gompertz, which suits adults, and then the three laws of the textbooks."""

_ALIASES = {"level_deaths": "b=1", "udd": "b=1", "constant_force": "b=0", "balducci": "b=-1"}
_SHAPE_RANGES = {"b": (-1000, 1000), "c": (0.001, 1000)}


def estimator_name(text: str) -> str:
    """The name in standard form."""
    name = re.sub(r"[- ]", "_", text.strip().lower())
    if name not in (*WITH_A_LAW, *ON_THEIR_OWN) and not N_ESTIMATOR.fullmatch(name):
        raise ValueError(f'"{text}" is no estimator. {suggest(name, WITH_A_LAW + ON_THEIR_OWN)}')
    return name


def assumption_name(text: str) -> str:
    """A law within the year in standard form: `b=1` (hyperbolic) or `c=1.1` (Gompertz)."""
    name = text.strip().lower()
    family, _, number = _ALIASES.get(re.sub(r"[- ]", "_", name), name).partition("=")
    family = family.strip()
    try:
        shape, (low, high) = float(number), _SHAPE_RANGES[family]
    except (ValueError, KeyError):
        raise ValueError(
            f'"{text}" is no law within the year. Write b=NUMBER for the hyperbolic law, c=NUMBER '
            "for Gompertz, or level_deaths, constant_force or balducci."
        ) from None
    if math.isnan(shape) or not low <= shape <= high:
        raise ValueError(f'in "{text}", {family} must lie between {low} and {high}.')
    return f"{family}={shape + 0.0:.12g}"


def _once_each(names: list[str]) -> list[str]:
    return list(dict.fromkeys(names))


Estimator = Annotated[str, AfterValidator(estimator_name)]
Assumption = Annotated[str, AfterValidator(assumption_name)]
Estimators = Annotated[
    list[Estimator], Field(min_length=1), BeforeValidator(listed), AfterValidator(_once_each)
]
Assumptions = Annotated[
    list[Assumption], Field(min_length=1), BeforeValidator(listed), AfterValidator(_once_each)
]
