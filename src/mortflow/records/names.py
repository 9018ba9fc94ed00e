"""What papers and figures call the estimators and the laws within the year."""

from mortflow.config.estimators import N_ESTIMATOR, NO_ASSUMPTION

_ESTIMATORS = {
    "implication_a": "implication A",
    "implication_b": "implication B",
    "ml": "maximum likelihood",
    "survival_weighted": "survival-weighted",
    "slope_weighted": "slope-weighted",
    "slope_weighted_analogue": "slope-weighted analogue",
    "time_count_analogue": "time-count analogue",
    "hoem": "Hoem",
    "wittstein": "Wittstein",
    "nelson_aalen": "Nelson–Aalen",
    "ml2_hyperbolic": "ML with b free",
    "ml2_gompertz": "ML with c free",
    "ml2_hyperbolic_analogue": "ML analogue with b free",
    "ml2_gompertz_analogue": "ML analogue with c free",
    "actuarial_grouped": "grouped actuarial",
    "seal": "Seal",
    "greville_a": "Greville (a)",
    "greville_b": "Greville (b)",
}
_LAWS = {"b=1": "level deaths", "b=0": "constant force", "b=-1": "Balducci"}

ROUGH = ("wittstein", "actuarial_grouped", "seal")
"""Estimators that approximate the exposure, so that their bias can dwarf that of the others."""


def estimator_title(name: str) -> str:
    """As within a sentence."""
    if match := N_ESTIMATOR.fullmatch(name):
        power = match["power"].replace("minus", "−")
        return f"{'analogue' if match['analogue'] else 'estimator'} n = {power}"
    return _ESTIMATORS.get(name, name.replace("_", " "))


def assumption_title(name: str) -> str:
    if name == NO_ASSUMPTION:
        return "no law"
    family = "Gompertz" if name.startswith("c") else "hyperbolic"
    return _LAWS.get(name, f"{family} {name.replace('=', ' = ').replace('-', '−')}")


def method_title(estimator: str, assumption: str) -> str:
    title = estimator_title(estimator)
    return title if assumption == NO_ASSUMPTION else f"{title} ({assumption_title(assumption)})"
