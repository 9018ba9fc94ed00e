"""The nine laws fitted the slow way, with SciPy and none of mortflow: an independent check."""

import numpy as np
from scipy.optimize import minimize

NODES, WEIGHTS = np.polynomial.legendre.leggauss(4)
e = np.exp


def _logistic(z, a, b, g, d):
    return e(g) + e(a + e(b) * z) / (1 + e(d + e(b) * z))


def _perks(z, a, b, g, d):
    return (e(g) + e(a + e(b) * z)) / (1 + e(d + e(b) * z))


ALPHA, BETA, GAMMA, DELTA = (-6, -1.5), (-3.5, 0), (-7, -2), (-7, -1)
# The hazard in unconstrained parameters, and the box from which starts are drawn.
LAWS = {
    "gompertz": (lambda z, a, b: e(a + b * z), [ALPHA, (0, 0.2)]),
    "kannisto": (lambda z, a, b: 1 / (1 + e(-a - e(b) * z)), [ALPHA, BETA]),
    "weibull": (lambda z, a, b: e(a) * z ** (e(b) - 1), [ALPHA, (-0.5, 1)]),
    "makeham": (lambda z, a, b, g: e(g) + e(a + b * z), [ALPHA, (-0.1, 0.3), GAMMA]),
    "beard": (lambda z, a, b, d: _logistic(z, a, b, -np.inf, d), [ALPHA, BETA, DELTA]),
    "log_quadratic": (
        lambda z, a, b, g: e(a + b * z / 10 + g * (z / 10) ** 2),
        [ALPHA, (0, 2), (-0.3, 0.3)],
    ),
    "logistic": (_logistic, [ALPHA, BETA, GAMMA, DELTA]),
    "perks": (_perks, [ALPHA, BETA, GAMMA, DELTA]),
    "lynch_brown": (
        lambda z, a, b, g, d: a + e(b) * np.arctan(e(g) * (z - 10 * d)),
        [(0.3, 0.8), (-3, -1), (-3.5, 0.5), (0, 3)],
    ),
}


def best_log_likelihood(law, deaths, alive, starts, random):
    """The best of `starts` BFGS runs, for ages 80, 81, ... with the origin at 79."""
    hazard, box = LAWS[law]
    deaths, alive = deaths[alive > 0], alive[alive > 0]
    ages = np.arange(1, len(alive) + 1)
    z = ages[:, None] + (NODES + 1) / 2

    def loss(point):
        total = hazard(z, *point) @ WEIGHTS / 2
        value = ((alive - deaths) * total - deaths * np.log(-np.expm1(-total))).sum()
        possible = np.isfinite(value) and (law != "lynch_brown" or hazard(1.0, *point) > 0)
        return value if possible else 1e12

    with np.errstate(all="ignore"):
        points = random.uniform(*np.transpose(box), size=(starts, len(box)))
        return -min(minimize(loss, point, method="BFGS").fun for point in points)
