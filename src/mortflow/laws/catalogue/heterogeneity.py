"""Populations whose members differ: a few Gompertz subpopulations, or a spread of frailty."""

from typing import Any

import numpy as np

from mortflow.arrays import Array
from mortflow.laws.catalogue.old_age import gompertz
from mortflow.laws.domains import FREE, NON_NEGATIVE, POSITIVE
from mortflow.laws.empirical_hazard import EmpiricalHazard
from mortflow.laws.law import Values, law
from mortflow.laws.mixtures import mixture

heterogeneous_gompertz = mixture(4)
heterogeneous_gompertz_continuous = mixture(4, "continuous")


def _frailty_starts(empirical: EmpiricalHazard) -> list[Values]:
    alpha, beta = empirical.log_line()
    return [{"alpha": alpha, "beta": beta, "sigma2": variance} for variance in (0.05, 0.5)]


@law(
    alpha=POSITIVE,
    beta=FREE,
    sigma2=NON_NEGATIVE,
    nests=(gompertz,),
    starts=_frailty_starts,
    suits="old_age",
)
def gamma_frailty(z: Array, alpha: Array, beta: Array, sigma2: Array) -> Any:
    """Gompertz individuals whose frailty at z = 0 has mean 1 and variance sigma2."""
    growth = np.exp(beta * z)
    return alpha * growth / (1 + sigma2 * alpha * (growth - 1) / beta)
