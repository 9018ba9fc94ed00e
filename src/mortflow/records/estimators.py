"""Every estimator by its name. Most are a weight in the equation of `weighted`."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from mortflow.config.estimators import N_ESTIMATOR, NO_ASSUMPTION
from mortflow.records import by_life
from mortflow.records.estimates import RateEstimates
from mortflow.records.experience import Experience
from mortflow.records.free_shape import GOMPERTZ, HYPERBOLIC, free_shape_estimate
from mortflow.records.product_limit import product_limit
from mortflow.records.weighted import Weight, weighted_estimate
from mortflow.records.within_year import CONSTANT_FORCE, YearLaw, year_law

WEIGHTS = {
    # Category I (Puzey, sections 4.6 to 4.11). The n-estimators are in `weight_of`.
    "conventional": Weight(survival=-1),
    "implication_a": Weight(survival=-1),
    "log": Weight(),
    "time_count": Weight(force=-1),
    "ml": Weight(likelihood=True),
    "survival_weighted": Weight(survival=1),
    "slope_weighted": Weight(slope=True),
    # Category II: the same weights over P(u) (sections 4.19 to 4.25).
    "life_profile": Weight(survival=1, at_risk=-1),
    "time_count_analogue": Weight(force=-1, at_risk=-1),
    "likelihood_analogue": Weight(likelihood=True, at_risk=-1),
    "conventional_analogue": Weight(survival=-1, at_risk=-1),
    "slope_weighted_analogue": Weight(slope=True, at_risk=-1),
    # g = P d mu / d mu(0) (eq. 4.169).
    "least_squares": Weight(force=1, likelihood=True, at_risk=1),
}

_NELSON_AALEN = Weight(at_risk=-1)

_BY_LIFE: dict[str, Callable[[Experience, YearLaw], RateEstimates]] = {
    "implication_b": by_life.implication_b,
    "moments": by_life.moments,
    "hoem": by_life.hoem,
    "wittstein": by_life.wittstein,
}

_SPECIAL_CASES = {
    "actuarial": ("conventional", "b=-1"),
    "central_exposure": ("ml", "b=0"),
    "greville_b": ("time_count", "b=1"),
}

_WITHOUT_A_LAW: dict[str, Callable[[Experience], RateEstimates]] = {
    "product_limit": product_limit,
    "whole_year": product_limit,  # the same product, taken backwards (section 2.13)
    "nelson_aalen": partial(weighted_estimate, _NELSON_AALEN, law=CONSTANT_FORCE),
    "ml2_hyperbolic": partial(free_shape_estimate, HYPERBOLIC, 0),
    "ml2_gompertz": partial(free_shape_estimate, GOMPERTZ, 0),
    "ml2_hyperbolic_analogue": partial(free_shape_estimate, HYPERBOLIC, -1),
    "ml2_gompertz_analogue": partial(free_shape_estimate, GOMPERTZ, -1),
    "actuarial_grouped": by_life.actuarial_grouped,
    "seal": by_life.seal,
    "greville_a": by_life.greville_a,
}

_BUILT_IN_LAW = (
    dict.fromkeys(_WITHOUT_A_LAW, NO_ASSUMPTION)
    | {name: assumption for name, (_, assumption) in _SPECIAL_CASES.items()}
    | {"greville_a": "b=1"}
)


def weight_of(estimator: str) -> Weight:
    if match := N_ESTIMATOR.fullmatch(estimator):
        power = int(match["power"].replace("minus", "-"))
        return Weight(force=power, at_risk=-1 if match["analogue"] else 0)
    return WEIGHTS[estimator]


def analogue_pairs() -> list[tuple[str, str]]:
    """Estimators of category I, each with the one whose weight is the same over P(u)."""
    named = {weight: name for name, weight in reversed(WEIGHTS.items())}
    named[_NELSON_AALEN] = "nelson_aalen"
    analogues = {name: replace(weight, at_risk=-1) for weight, name in named.items()}
    return [
        (name, named[weight])
        for name, weight in analogues.items()
        if weight in named and named[weight] != name
    ]


def is_nelson_aalen(estimator: str, assumption: str) -> bool:
    """Whether, under this law, the weight is proportional to 1 / P(u)."""
    if estimator not in WEIGHTS and not N_ESTIMATOR.fullmatch(estimator):
        return estimator == "nelson_aalen"
    weight, law = weight_of(estimator), year_law(assumption)
    flat = law == CONSTANT_FORCE or weight.power_of_force(law) == 0
    return weight.at_risk == -1 and not weight.survival and flat


def methods(estimators: Iterable[str], assumptions: Iterable[str]) -> list[tuple[str, str]]:
    """Each estimator with each assumption, or once if it needs none or has its own."""
    assumptions = list(assumptions)
    return [
        (name, assumption)
        for name in estimators
        for assumption in ([_BUILT_IN_LAW[name]] if name in _BUILT_IN_LAW else assumptions)
    ]


def estimate(
    experience: Experience, estimator: str, assumption: str = NO_ASSUMPTION
) -> RateEstimates:
    """q in every cell. Both names are in the standard form of `config.estimators`."""
    if estimator in _WITHOUT_A_LAW:
        return _WITHOUT_A_LAW[estimator](experience)
    estimator, assumption = _SPECIAL_CASES.get(estimator, (estimator, assumption))
    if estimator in _BY_LIFE:
        return _BY_LIFE[estimator](experience, year_law(assumption))
    return weighted_estimate(weight_of(estimator), experience, year_law(assumption))
