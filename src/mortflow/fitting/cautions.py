"""What a reader should be told about a fit, in sentences."""

import numpy as np

from mortflow.arrays import Array
from mortflow.fitting.fits import Fits
from mortflow.fitting.observed import Observed
from mortflow.laws import integration

_FEWEST_SPARE = 3
_POOR_RATIO = 0.25
_POOR_DEVIANCE = 3.0
_OLDEST_YOUTH = 50

_STATUS = {
    "failed": "the fit failed: no age could be used, or the law gave no possible rates there.",
    "unidentified": "the data do not determine the parameters; use the curve, not their values.",
    "unconfirmed": "the search could not confirm this fit as the best; a better one may exist.",
}


def cautions(fits: Fits, observed: Observed, schedule: int) -> list[str]:
    """Ages left out, too few ages, a troubled status and a poor fit, for one schedule."""
    objective, law = fits.problem.objective, fits.law
    one = observed.take([schedule])
    used = objective.used(one)[0]
    said = [law.name_note] if law.name_note else []
    if not used.all():
        reasons = _left_out(one, objective.likelihood)
        listed = "; ".join(
            f"{_ages(one.age[~used & (reasons == reason)])} ({reason})"
            for reason in dict.fromkeys(reasons[~used])
        )
        said.append(f"the fit uses {used.sum()} of {len(used)} ages. Left out: {listed}.")
    if 0 < used.sum() < law.size + _FEWEST_SPARE:
        said.append(
            f"{law.size} parameters on {used.sum()} points: a close fit says little about the law."
        )
    if fits.status[schedule] in _STATUS:
        said.append(_STATUS[fits.status[schedule]])
    if fits.status[schedule] != "failed":
        closed, estimates = fits.problem.observed, fits.estimates[schedule]
        fitted = integration.mx(law, estimates, closed.age, closed.width, fits.age_origin)
        said += _poor_fit(fits, schedule, fitted) + _late_hump(fits, schedule)
        if (fitted < 0).any():
            said.append(f"the law gives a negative rate at {_ages(closed.age[fitted < 0])}.")
    return said


def _late_hump(fits: Fits, schedule: int) -> list[str]:
    name = fits.law.hump_age
    if name is None:
        return []
    place = fits.estimates[schedule, list(fits.law.parameters).index(name)]
    if fits.age_origin + place <= _OLDEST_YOUTH:
        return []
    return [
        f"the best curve puts its hump, {name}, beyond age {_OLDEST_YOUTH}. It then shapes later "
        "life, and its parameters say nothing about the accidents of young adults. Fewer old ages, "
        "or the objective log_squares, give youth more weight."
    ]


def _left_out(one: Observed, likelihood: bool) -> np.ndarray:
    lives = one.alive if one.alive is not None else one.exposure
    nobody = np.zeros(len(one.age), bool) if lives is None else lives[0] == 0
    rate = one.rates()[0]
    return np.select(
        [np.isinf(one.width), nobody, (rate == 0) & (not likelihood), np.isinf(rate)],
        ["open age group", "nobody at risk", "a rate of zero", "no survivors"],
        "missing",
    )


def _ages(ages: Array) -> str:
    shown = ", ".join(f"{age:g}" for age in ages[:8]) + (", ..." if len(ages) > 8 else "")
    return f"age {shown}" if len(ages) == 1 else f"ages {shown}"


def _poor_fit(fits: Fits, schedule: int, fitted: Array) -> list[str]:
    """Poor means far off in the typical age, and for counts also beyond what chance explains."""
    observed = fits.problem.observed.take([schedule])
    used = fits.problem.weight[schedule] > 0
    seen, objective = observed.rates()[0], fits.problem.objective
    with np.errstate(all="ignore"):
        miss = np.abs(np.log(seen / fitted))[used & (seen > 0) & np.isfinite(seen)]
        if not len(miss) or np.median(miss) < _POOR_RATIO:
            return []
        rate = fitted if objective.name == "poisson" else None
        chance = _dispersion(fits, schedule, rate) if objective.likelihood else np.inf
    if chance < _POOR_DEVIANCE:
        return []
    return [
        f"the law fits poorly: at half of the ages it is off by a factor of "
        f"{np.exp(np.median(miss)):.2f} or more. Try other ages or another law."
    ]


def _dispersion(fits: Fits, schedule: int, rate: Array | None) -> float:
    """Pearson's chi-square per degree of freedom; `rate` is given for a Poisson fit."""
    problem = fits.problem
    seen, lives = problem.value[schedule], problem.weight[schedule]
    if rate is None:
        rate = fits.qx(problem.observed.age, problem.observed.width)[schedule]
        variance = rate * (1 - rate)
    else:
        variance = rate
    squares = np.where(lives > 0, lives * (seen - rate) ** 2 / variance, 0).sum()
    return float(squares / max(fits.cells[schedule] - fits.law.size, 1))
