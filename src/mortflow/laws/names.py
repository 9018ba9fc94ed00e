"""How laws and their parameters are written in papers and figures."""

import re

from mortflow.laws.aliases import ALIASES

_TITLES = {
    "heligman_pollard_2": "Heligman-Pollard 2",
    "heligman_pollard_3": "Heligman-Pollard 3",
    "heligman_pollard_4": "Heligman-Pollard 4",
    "inverse_gompertz": "Inverse Gompertz",
    "inverse_weibull": "Inverse Weibull",
    "perks_full": "Perks, full form",
    "rogers_planck": "Rogers-Planck",
    "van_der_maen": "Van der Maen",
    "van_der_maen_2": "Van der Maen 2",
    "log_quadratic": "Log-Quadratic",
    "lynch_brown": "Lynch-Brown",
    "generalized_pareto": "Generalized Pareto",
    "logistic_k": "K-model",
    "logistic_g": "G-model",
    "heligman_pollard": "Heligman-Pollard",
    "heterogeneous_gompertz": "Heterogeneous Gompertz",
}
_EXPLAINED = {
    "logistic_k": "a logistic curve that levels off at a fitted height",
    "logistic_g": "a logistic curve plus a constant risk",
}
"""Laws whose titles are one thesis's own, and cannot be looked up."""
_GOMPERTZ = {"alpha": "the level of mortality", "beta": "the rate of ageing"}
_CHILDHOOD = {"a1": "the level of childhood risk", "b1": "the speed at which childhood risk fades"}
_OLD_AGE = {"a3": "the level of old-age risk", "b3": "the rate of ageing"}
_MEANINGS = {
    "gompertz": _GOMPERTZ,
    "kannisto": _GOMPERTZ,
    "makeham": _GOMPERTZ | {"gamma": "the constant risk"},
    "siler": _CHILDHOOD | {"a2": "the constant risk"} | _OLD_AGE,
    "thiele": _CHILDHOOD | _OLD_AGE,
}
_GREEK = {
    "alpha": "α",
    "beta": "β",
    "gamma": "γ",
    "delta": "δ",
    "epsilon": "ε",
    "eta": "η",
    "theta": "θ",
    "kappa": "κ",
    "lambda": "λ",
    "mu": "μ",
    "xi": "ξ",
    "rho": "ρ",
    "sigma": "σ",
    "tau": "τ",
    "phi": "φ",
    "psi": "ψ",
    "omega": "ω",
}


def gm_orders(law: str) -> tuple[int, int] | None:
    """r and s, if the name is that of a law gm(r,s)."""
    found = re.fullmatch(r"gm\(\s*([0-9]{1,3})\s*,\s*([0-9]{1,3})\s*\)", law, re.IGNORECASE)
    return (int(found[1]), int(found[2])) if found else None


def title(law: str) -> str:
    """A law's name as plain text for a reader: "Lynch-Brown" for `lynch_brown`."""
    if orders := gm_orders(law):
        return "GM({},{})".format(*orders)
    if law in ALIASES:
        return ALIASES[law].title or title(ALIASES[law].law)
    words = law.replace("_", " ")
    return _TITLES.get(law, words[:1].upper() + words[1:])


def explanation(law: str) -> str:
    """What a law is, if its title alone would tell a reader nothing; otherwise empty."""
    return _EXPLAINED.get(law, "")


def parameter_in_words(law: str, parameter: str) -> str:
    """For a sentence that stands apart from the formula: "the constant risk (a2)"."""
    meaning = _MEANINGS.get(law, {}).get(parameter)
    return f"{meaning} ({symbol(parameter)})" if meaning else f"the parameter {symbol(parameter)}"


def symbol(parameter: str) -> str:
    """A parameter as plain text, in Greek where its name is a Greek letter."""
    return _GREEK.get(parameter, parameter)


def latex_symbol(parameter: str) -> str:
    r"""A parameter as LaTeX: `beta_1` is \beta_{1}, `a3` is a_{3}."""
    first, *rest = [word for word in parameter.split("_") if word] or ["x"]
    stem = first.rstrip("0123456789") or first
    index = ",".join(filter(None, [first[len(stem) :], *rest]))
    letter = rf"\{stem}" if stem in _GREEK else stem if len(stem) == 1 else rf"\mathrm{{{stem}}}"
    return f"{letter}_{{{index}}}" if index else letter
