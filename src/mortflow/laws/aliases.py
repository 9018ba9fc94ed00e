"""Other names for the built-in laws, from the literature and from R's MortalityLaws."""

from typing import NamedTuple


class Alias(NamedTuple):
    law: str
    title: str | None = None
    """Where it is not that of the law."""
    conversion: str | None = None
    """Where the name usually comes with other parameters: how they follow from ours."""


_MODAL = "the mode is M = ln(beta / alpha) / beta, and the spread is sigma = 1 / beta"
_MODAL_GOMPERTZ = Alias("gompertz", "Modal Gompertz", f"In z, {_MODAL}.")
_MODAL_MAKEHAM = Alias(
    "makeham", "Modal Makeham", f"In z and for the Gompertz term alone, {_MODAL}."
)
_GAMMA_GOMPERTZ = Alias("gamma_frailty", "Gamma-Gompertz")

ALIASES = {
    "modal_gompertz": _MODAL_GOMPERTZ,
    "gompertz0": _MODAL_GOMPERTZ,
    "strehler_mildvan": Alias(
        "gompertz",
        "Strehler-Mildvan",
        "In K exp(-V (1 - B z) / D), one schedule determines only alpha = K exp(-V / D) "
        "and beta = V B / D.",
    ),
    "gompertz_makeham": Alias("makeham", "Gompertz-Makeham"),
    "modal_makeham": _MODAL_MAKEHAM,
    "makeham0": _MODAL_MAKEHAM,
    "beard_makeham": Alias(
        "logistic",
        "Beard-Makeham",
        "In C + A exp(B z) / (1 + K A exp(B z)), A = alpha, B = beta, C = gamma "
        "and K = delta / alpha.",
    ),
    "kannisto_makeham": Alias("logistic_g", "Kannisto-Makeham"),
    "gamma_gompertz": _GAMMA_GOMPERTZ,
    "ggompertz": _GAMMA_GOMPERTZ,
    "exponential": Alias("constant"),
    "generalised_pareto": Alias("generalized_pareto"),
    "opperman": Alias("oppermann"),
    "invgompertz": Alias("inverse_gompertz"),
    "invweibull": Alias("inverse_weibull"),
    "vandermaen": Alias("van_der_maen"),
    "vandermaen2": Alias("van_der_maen_2"),
    "rogersplanck": Alias("rogers_planck"),
    "carriere1": Alias("carriere"),
    "carriere2": Alias("carriere_2"),
    "HP": Alias("heligman_pollard"),
    "HP2": Alias("heligman_pollard_2"),
    "HP3": Alias("heligman_pollard_3"),
    "HP4": Alias("heligman_pollard_4"),
}
