"""Many-start SciPy searches for the laws beyond the nine, written without mortflow's formulas.

    python tests/scipy_search.py > tests/laws/scipy_deviances.csv

It needs the HMD's files and takes a few minutes. The tests read the deviances that it found.
"""

import sys

import numpy as np
from reference import DATA
from scipy.optimize import leastsq
from scipy.special import expit, xlogy
from whole_study import read

STARTS = 30
SCHEDULES = [
    ("JPN", "female", 2010),
    ("NLD", "female", 2000),
    ("SWE", "female", 1900),
    ("DNK", "female", 1980),
    ("IRL", "male", 2010),
    ("USA", "male", 2019),
]
NODES, WEIGHTS = np.polynomial.legendre.leggauss(4)
e = np.exp


def log(low, high):
    """A positive parameter: its starts, and the map from the number that SciPy moves."""
    return np.log(low), np.log(high), e


def free(low, high):
    return low, high, lambda x: x


def within(low, high):
    """A parameter that mortflow limits too."""
    return -3.5, 2.5, lambda x: low + (high - low) * expit(x)


def young(z, a, b, c, d, sharp, f):
    return a ** ((z + b) ** c) + d * e(-sharp * np.log((z + 1e-12) / f) ** 2)


def from_odds(odds):
    return odds / (1 + odds)


def kostaki(z, a, b, c, d, before, f, g, h, after):
    return from_odds(young(z, a, b, c, d, np.where(z > f, after, before), f) + g * e(h * z))


def carriere(youth):
    def survival(z, odds1, m1, shape, odds2, m2, s2, m3, s3):
        old = e(e(-m3 / s3) - e((z - m3) / s3))
        mixed = odds1 * e(-((z / m1) ** shape)) + odds2 * youth(z, m2, s2) + old
        return mixed / (1 + odds1 + odds2)

    boxes = [log(3e-3, 0.2), log(0.1, 30), within(0.05, 1), log(2e-3, 0.5), HUMP, log(3, 30)]
    return "survival", WHOLE, survival, [*boxes, log(75, 95), log(8, 12)]


def inverse_weibull(z, m, s):
    return -np.expm1(-((z / m) ** (-m / s)))


def inverse_gompertz(z, m, s):
    return np.expm1(-e((m - z) / s)) / np.expm1(-e(m / s))


def gm(r, s):
    def hazard(z, *values):
        t = (z - 75) / 25
        return np.polyval(values[:r], t) / 100 + e(np.polyval(values[r:], t))

    inner = [*[free(-0.3, 0.3)] * (s - 2), free(1, 3), free(-4, -2)]
    return "hazard", ADULT, hazard, [*[free(-0.1, 0.1)] * (r - 1), *[free(-0.1, 0.5)][:r], *inner]


WHOLE, CHILD, ADULT, OLD, OLDEST = (0, 100), (0, 19), (50, 100), (80, 100), (95, 100)
HUMP, LEVEL, SLOPE = within(1, 150), log(3e-6, 1e-4), log(0.08, 0.12)
HP = [
    log(2e-4, 2e-2),
    log(3e-3, 0.3),
    log(0.08, 0.3),
    log(2e-4, 0.1),
    log(1, 20),
    HUMP,
    LEVEL,
    SLOPE,
]
CHILDHOOD = [log(2e-3, 0.1), log(0.3, 5)]
# What the formula gives, the ages, the formula, and its parameters. z is age, or in old age the
# years since the first age.
LAWS = {
    "thiele": (
        "hazard",
        WHOLE,
        lambda z, a, b, h, w, c, g, k: (
            a * e(-b * z) + h * e(-(((z - c) / w) ** 2) / 2) + g * e(k * z)
        ),
        [*CHILDHOOD, log(2e-4, 0.1), log(3, 40), HUMP, LEVEL, SLOPE],
    ),
    "heligman_pollard": (
        "q",
        WHOLE,
        lambda z, *v: from_odds(young(z, *v[:6]) + v[6] * e(v[7] * z)),
        HP,
    ),
    "heligman_pollard_2": (
        "q",
        WHOLE,
        lambda z, *v: young(z, *v[:6]) + from_odds(v[6] * e(v[7] * z)),
        HP,
    ),
    "heligman_pollard_3": (
        "q",
        WHOLE,
        lambda z, *v: young(z, *v[:6]) + 1 / (v[8] + e(-v[7] * z) / v[6]),
        [*HP, free(0, 2)],
    ),
    "heligman_pollard_4": (
        "q",
        WHOLE,
        lambda z, *v: young(z, *v[:6]) + from_odds(v[6] * e(v[7] * 80 * (z / 80) ** v[8])),
        [*HP, (-1.5, -0.5, lambda x: 0.1 + 3.9 * expit(x))],
    ),
    "kostaki": ("q", WHOLE, kostaki, [*HP, log(1, 20)]),
    "rogers_planck": (
        "q",
        WHOLE,
        lambda z, a, b, h, fall, rise, u, g, k, floor: (
            floor + a * e(-b * z) + h * e(-fall * (z - u) - e(-rise * (z - u))) + g * e(k * z)
        ),
        [*CHILDHOOD, log(5e-4, 0.1), log(0.02, 0.3), log(0.03, 1), HUMP, LEVEL, SLOPE, LEVEL],
    ),
    "wittstein": (
        "q",
        WHOLE,
        lambda z, w, b, m, n: e(-(((100 + m - z) / w) ** n)) + e(-((b * z / w) ** n)) / b,
        [log(5, 25), log(2, 300), log(1, 30), log(0.6, 1.6)],
    ),
    "carriere": carriere(inverse_weibull),
    "carriere_2": carriere(inverse_gompertz),
    "oppermann": (
        "survival",
        CHILD,
        lambda z, a, b, c: e(-(2 * a * z**0.5 + b * z / 1e3 + 2 / 3 * c * z**1.5 / 1e3)),
        [log(1e-3, 0.1), free(-0.5, 0.5), free(0.1, 1)],
    ),
    "inverse_weibull": (
        "survival",
        CHILD,
        lambda z, m, shape: -np.expm1(-e(-shape * (np.log(z) - m))),
        [free(1, 60), log(0.01, 0.3)],
    ),
    "inverse_gompertz": ("survival", ADULT, inverse_gompertz, [free(60, 90), log(5, 30)]),
    "gm(0,4)": gm(0, 4),
    "gm(1,3)": gm(1, 3),
    "gm(2,2)": gm(2, 2),
    "gm(3,4)": gm(3, 4),
    "perks_full": (
        "hazard",
        ADULT,
        lambda z, a, b, c, d, k: (
            (a + b * e(c * (z - 75))) / (k * e(c * (75 - z)) + 1 + d * e(c * (z - 75)))
        ),
        [log(1e-4, 0.1), log(5e-3, 0.1), log(0.05, 0.25), log(1e-3, 0.3), log(1e-3, 3)],
    ),
    "martinelle": (
        "hazard",
        OLD,
        lambda z, a, b, c, d, k: (a * e(b * z) + c) / (1 + d * e(b * z)) + k * e(b * z),
        [log(5e-3, 0.1), log(0.05, 0.5), log(1e-3, 0.1), log(1e-3, 1), log(1e-5, 0.03)],
    ),
    "quadratic": (
        "hazard",
        OLD,
        lambda z, a, b, c: a + b * z / 20 + c * (z / 20) ** 2,
        [free(0.02, 0.1), free(0, 0.3), free(0, 0.3)],
    ),
    "van_der_maen": (
        "survival",
        OLD,
        lambda z, a, b, c, d, gap: (
            e(-z * (a + b * z / 40 + c * z**2 / 1200)) * (1 - z / (21 + gap)) ** d
        ),
        [free(0.02, 0.1), free(0, 0.3), free(0, 0.3), log(0.01, 3), log(0.1, 30)],
    ),
    "van_der_maen_2": (
        "survival",
        OLD,
        lambda z, a, b, d, gap: e(-z * (a + b * z / 40)) * (1 - z / (21 + gap)) ** d,
        [free(0.02, 0.1), free(0, 0.3), log(0.01, 3), log(0.1, 30)],
    ),
    "constant": ("hazard", OLDEST, lambda z, a: a + 0 * z, [log(0.1, 1)]),
    "generalized_pareto": (
        "survival",
        OLDEST,
        lambda z, sigma, xi: (1 + xi * z / sigma) ** (-1 / xi),
        [log(2, 5), free(-0.25, 0.1)],
    ),
}


def rates_of(gives, formula, z):
    """The function from parameters to the death rates of the years that start at `z`."""
    infant = [0, 1 / 256, 1 / 64, 1 / 16, 1 / 4, 1 / 2] if len(z) in (20, 101) else z[:1]
    edges = np.array([*infant, *(z + 1)])
    lengths, first = np.diff(edges), len(infant)
    nodes = edges[:-1, None] + lengths[:, None] * (NODES + 1) / 2

    def rates(*values):
        if gives == "q":
            q = np.minimum(formula(z, *values), 1)
            return q / (1 - q / 2)
        if gives == "survival":
            total = -np.diff(np.log(formula(edges, *values)))
        else:
            total = formula(nodes, *values) @ WEIGHTS * lengths / 2
        dead = -np.diff(e(-np.cumsum([0, *total[:first]])))
        lived = dead * lengths[:first] / total[:first]
        return np.append(dead.sum() / lived.sum(), total[first:])

    return rates


def least_deviance(name, deaths, exposure, origin, random):
    gives, (first, last), formula, parameters = LAWS[name]
    rates = rates_of(gives, formula, np.arange(first, last + 1.0) - origin)
    deaths, exposure = deaths[first : last + 1], exposure[first : last + 1]
    low, high, maps = zip(*parameters, strict=True)

    def residuals(point):
        expected = exposure * rates(*(to(x) for to, x in zip(maps, point, strict=True)))
        squares = 2 * (xlogy(deaths, deaths / expected) - deaths + expected)
        signed = np.sign(deaths - expected) * np.sqrt(np.abs(squares))
        return np.where(np.isfinite(signed) & (expected > 0), signed, 1e4)

    with np.errstate(all="ignore"):
        ends = [
            leastsq(residuals, random.uniform(low, high), maxfev=1500, factor=1, full_output=True)
            for _ in range(STARTS)
        ]
        return min((residuals(end[0]) ** 2).sum() for end in ends)


def main():
    print("law,population,sex,year,first,last,origin,deviance")
    for population, sex, year in SCHEDULES:
        chosen = {"populations": population, "sex": sex, "years": year}
        table = read("hmd", path=DATA / "hmd", item="Deaths_1x1", **chosen).table
        counts = table["deaths"].to_numpy(), table["exposure"].to_numpy()
        for name in sys.argv[1:] or LAWS:
            first, last = LAWS[name][1]
            origin = first if first >= 80 else 0
            best = least_deviance(name, *counts, origin, np.random.default_rng(year))
            print(
                f'"{name}",{population},{sex},{year},{first},{last},{origin},{best:.3f}', flush=True
            )


if __name__ == "__main__":
    main()
