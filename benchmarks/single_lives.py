"""Exact fits to 300,000 simulated lives, against SciPy summing the same likelihood over them."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from measuring import Comparison, cpu_time
from scipy.optimize import minimize

from mortflow.arrays import Array
from mortflow.fitting.lives.fits import Fitter, Sample
from mortflow.laws.registry import built_in

LIVES = 300_000
ORIGIN = 90
_TRUTH = (0.17, 0.1)

Pair = tuple[Array, Array]


def _gompertz(z: Array, alpha: float, beta: float) -> Pair:
    """The hazard, and its integral."""
    hazard = alpha * np.exp(beta * z)
    return hazard, hazard / beta


def _makeham(z: Array, alpha: float, beta: float, gamma: float) -> Pair:
    hazard, integral = _gompertz(z, alpha, beta)
    return hazard + gamma, integral + gamma * z


def _beard(z: Array, alpha: float, beta: float, delta: float) -> Pair:
    growth = np.exp(beta * z)
    return alpha * growth / (1 + delta * growth), alpha / (beta * delta) * np.log1p(delta * growth)


# Each with a start that a researcher might guess.
_LAWS = {
    "gompertz": (_gompertz, (0.2, 0.08)),
    "makeham": (_makeham, (0.2, 0.08, 0.01)),
    "beard": (_beard, (0.2, 0.08, 0.05)),
}


def measure() -> list[Comparison]:
    followed, register = _lives(np.random.default_rng(1))
    return [
        _compare(lives, laws, f"exact {what} to 300,000 {kind}")
        for lives, kind in ((followed, "censored lives"), (register, "truncated lives"))
        for laws, what in ((["gompertz"], "Gompertz fit"), (list(_LAWS), "fits of three laws"))
    ]


def _lives(random: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Lives watched for 15 years, no two alike; and others of whom only the deaths are known."""
    reaches = random.uniform(-10, 15, 2 * LIVES)
    entry, closes = ORIGIN + np.maximum(-reaches, 0), ORIGIN + 15 - reaches
    hazard, beta = _gompertz(entry - ORIGIN, *_TRUTH)[0], _TRUTH[1]
    death = entry + np.log1p(beta * random.exponential(size=len(entry)) / hazard) / beta
    lives = pd.DataFrame(
        {"entry": entry, "exit": np.minimum(death, closes), "died": death < closes}
    )
    return lives.head(LIVES), lives.assign(latest_exit=closes)[lives["died"]].head(LIVES)


def _compare(lives: pd.DataFrame, names: list[str], work: str) -> Comparison:
    laws = [built_in()[name] for name in names]
    ours, ours_seconds = cpu_time(lambda: Fitter(Sample({}, lives, lives[[]]), ORIGIN).all(laws), 3)
    theirs, their_seconds = cpu_time(lambda: [_by_scipy(lives, *_LAWS[name]) for name in names])
    gaps = [fit.loss[0] - loss for fit, loss in zip(ours.values(), theirs, strict=True)]
    return Comparison(
        work=work,
        baseline="SciPy BFGS from one start, on closed forms",
        target=10,
        ours_seconds=ours_seconds,
        baseline_seconds=their_seconds,
        same_result=bool(max(gaps) < 0.005 and gaps[0] > -0.005),
        check="no log-likelihood lower by 0.005",
    )


def _by_scipy(lives: pd.DataFrame, curve: Callable[..., Pair], start: tuple[float, ...]) -> float:
    z = {name: lives[name].to_numpy() - ORIGIN for name in lives.filter(regex="entry|exit")}
    died = lives["died"].to_numpy()

    def loss(logarithms: np.ndarray) -> float:
        parameters = np.exp(logarithms)
        hazard, at_exit = curve(z["exit"], *parameters)
        at_entry = curve(z["entry"], *parameters)[1]
        each = at_exit - at_entry - died * np.log(hazard)
        if "latest_exit" in z:
            each += np.log(-np.expm1(at_entry - curve(z["latest_exit"], *parameters)[1]))
        return float(each.mean())

    return len(lives) * minimize(loss, np.log(start), method="BFGS").fun
