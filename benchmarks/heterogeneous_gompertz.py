"""The search for mixtures of two to five subpopulations, against many-start SciPy.

SciPy gets the same kind of random starts, and stops as soon as it is within 0.1% of our RSS. That
favours it: our search is not told the answer, and spends most of its time making sure.
"""

import numpy as np
from measuring import Comparison, cpu_time
from scipy.optimize import least_squares

from mortflow.arrays import Array
from mortflow.config.fields import Bounds
from mortflow.fitting.fits import Fits
from mortflow.fitting.mixture_tables import rates_to_fit
from mortflow.fitting.mixtures import fit_mixtures
from mortflow.fitting.observed import batches
from mortflow.fitting.starts import empirical_hazard
from mortflow.laws.mixture_starts import scattered
from mortflow.sources.soa import reader as soa
from mortflow.sources.soa.settings import Settings

IRISH_LIFE_TABLE_15 = [2579, 2580]
GROUPS, MOST_STARTS, TOLERANCE = 5, 40, 1e-3


def residuals(point: Array, log_mx: Array) -> Array:
    """`point` holds the log-odds of each share against the last, then each ln m0 and beta."""
    log_odds, log_m0, beta = np.insert(point, len(point) // 3, 0).reshape(3, -1, 1)
    rate = np.exp(np.minimum(log_m0 + beta * np.arange(len(log_mx)), 50))
    dying = np.minimum(rate / (1 + rate / 2), 1)
    alive = np.exp(np.clip(log_odds, -30, 30)) * np.ones_like(dying)
    alive[:, 1:] *= np.cumprod(1 - dying[:, :-1], axis=1)
    whole = ((alive * dying).sum(axis=0) + 1e-300) / (alive.sum(axis=0) + 1e-300)
    return np.log(whole / (1 - whole / 2)) - log_mx


def scipy_search(fits: Fits, schedule: int) -> float:
    """The least RSS found by the time that it matches ours, or the starts run out."""
    groups = len(fits.law.parameters) // 3
    starts = scattered(
        empirical_hazard(fits.problem), groups, MOST_STARTS, np.random.default_rng(1)
    )
    best = np.inf
    for start in starts[schedule]:
        rho, m0, beta = start.reshape(-1, 3).T
        point = np.concatenate([np.log(rho[:-1] / rho[-1]), np.log(m0), beta])
        found = least_squares(residuals, point, args=(fits.problem.value[schedule],), max_nfev=200)
        best = min(best, 2 * found.cost)
        if best <= fits.loss[schedule] * (1 + TOLERANCE):
            break
    return best


def measure() -> list[Comparison]:
    table = soa.read(Settings(source="soa", ids=IRISH_LIFE_TABLE_15)).table
    ((keys, observed),) = batches(rates_to_fit(table, Bounds(0, 102)))
    ladder, ours = cpu_time(lambda: fit_mixtures(observed, "log_squares", GROUPS)[1:])
    theirs, baseline = cpu_time(
        lambda: np.array([[scipy_search(fits, row) for row in range(len(keys))] for fits in ladder])
    )
    rss = np.array([fits.loss for fits in ladder])
    short = int((theirs > rss * (1 + TOLERANCE)).sum())
    return [
        Comparison(
            work="mixtures of 2 to 5 subpopulations, one Irish life table",
            baseline="SciPy least_squares from random starts, until it reaches our RSS",
            target=5,
            ours_seconds=ours / len(keys),
            baseline_seconds=baseline / len(keys),
            same_result=bool((rss <= theirs * (1 + TOLERANCE)).all()),
            check=f"RSS within 0.1%; after {MOST_STARTS} starts SciPy was still short in "
            f"{short} of {rss.size} fits",
        )
    ]
