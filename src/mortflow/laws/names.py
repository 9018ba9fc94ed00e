"""How laws and their parameters are written in papers and figures."""

_TITLES = {
    "log_quadratic": "Log-Quadratic",
    "lynch_brown": "Lynch-Brown",
    "generalized_pareto": "Generalized Pareto",
    "logistic_k": "K-model",
    "logistic_g": "G-model",
    "heligman_pollard": "Heligman-Pollard",
    "heterogeneous_gompertz": "Heterogeneous Gompertz",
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
    "omega": "ω",
}


def title(law: str) -> str:
    """A law's name as plain text for a reader: "Lynch-Brown" for `lynch_brown`."""
    words = law.replace("_", " ")
    return _TITLES.get(law, words[:1].upper() + words[1:])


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
