"""Refits of drawn tables, against `scipy.optimize.least_squares` on one table at a time.

SciPy gets closed formulas, the same bounds, the parameters' scales, and the same start: the fit
from which the tables were drawn.
"""

from collections.abc import Callable

import numpy as np
from measuring import Comparison, cpu_time
from scipy.optimize import least_squares

from mortflow.arrays import Array
from mortflow.config.blocks import BLOCK
from mortflow.fitting.observed import Observed
from mortflow.fitting.refits import refit
from mortflow.fitting.simulation import draw_tables
from mortflow.laws.registry import built_in
from mortflow.tables.published import read_published

EDGES = np.array([0.0, 1, *range(5, 101, 5)])
OLD_AGES = np.arange(80.0, 100)
PHILIPPINES = np.array([float(row["estimate"]) for row in read_published("octavo2016")[:5]])
K_MODEL, G_MODEL = np.array([3.26e-5, 0.09286, 1.403]), np.array([1.059e-5, 0.1083, 0.01741])

Residuals = Callable[[Array, Array], Array]


def siler_qx(point: Array) -> Array:
    a1, b1, a2, a3, b3 = point
    total = a1 * (1 - np.exp(-b1 * EDGES)) / b1 + a2 * EDGES + a3 * (np.exp(b3 * EDGES) - 1) / b3
    return 1 - np.exp(-np.diff(total))


def logistic_qx(alpha: float, beta: float, kappa: float = 1, gamma: float = 0) -> Array:
    growth = alpha * np.exp(beta * OLD_AGES)
    return 1 - np.exp(-gamma) * ((1 + growth) / (1 + growth * np.exp(beta))) ** (kappa / beta)


RESIDUALS: dict[str, Residuals] = {
    "siler": lambda point, qx: 1 - siler_qx(point) / qx,
    "logistic_k": lambda point, qx: logistic_qx(*point) - qx,
    "logistic_g": lambda point, qx: logistic_qx(*point[:2], gamma=point[2]) - qx,
}


def scipy_losses(law: str, tables: Observed, start: Array) -> Array:
    options = {"bounds": (0, np.inf), "x_scale": start}
    rows = tables.probabilities()
    return np.array(
        [2 * least_squares(RESIDUALS[law], start, args=(qx,), **options).cost for qx in rows]
    )


def compare(work: str, tables: Observed, objective: str, starts: dict[str, Array]) -> Comparison:
    laws = built_in()
    ours, seconds = cpu_time(
        lambda: [refit(laws[law], tables, objective, 0, at).loss for law, at in starts.items()], 3
    )
    theirs, slow = cpu_time(
        lambda: [scipy_losses(law, tables, at) for law, at in starts.items()], 2
    )
    return Comparison(
        work=work,
        baseline="SciPy `least_squares`",
        target=10,
        ours_seconds=seconds / len(tables),
        baseline_seconds=slow / len(tables),
        same_result=bool((np.array(ours) <= np.array(theirs) * (1 + 1e-6)).all()),
        check="no sum of squares higher by a millionth",
    )


def measure() -> list[Comparison]:
    random = np.random.default_rng(1)
    abridged = draw_tables(EDGES[:-1], np.diff(EDGES), siler_qx(PHILIPPINES), 20_000, BLOCK, random)
    cohort = read_published("ssdi1893-life-table")[: len(OLD_AGES)]
    qx = [int(row["deaths"]) / int(row["living"]) for row in cohort]
    histories = draw_tables(OLD_AGES, np.ones(len(qx)), qx, 300_000, BLOCK, random)
    both = {"logistic_k": K_MODEL, "logistic_g": G_MODEL}
    return [
        compare("Siler bootstrap, per table", abridged, "relative_squares", {"siler": PHILIPPINES}),
        compare("K- and G-models, per history", histories, "squares", both),
    ]
