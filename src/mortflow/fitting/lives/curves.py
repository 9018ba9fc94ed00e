"""What the lives say without a law: the hazard in bands of age, and a test of a law's shape."""

from typing import Any

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.fitting.fits import Fits
from mortflow.fitting.lives.fits import Fitter
from mortflow.fitting.wald import standard_errors
from mortflow.laws.domains import FREE, POSITIVE
from mortflow.laws.empirical_hazard import EmpiricalHazard
from mortflow.laws.law import Law, Values
from mortflow.normal import normal_quantile

_DEATHS_IN_A_BAND, _MOST_BANDS = 10, 45
_FAR_BELOW = 0.75
_CLEARLY_BETTER = 6
_DEGREE_FROM_DEATHS = {10_000: 7, 500: 5, 100: 4}


def hazard_by_band(fitter: Fitter, level: float) -> pd.DataFrame:
    """`age`, `width`, `deaths`, and the baseline `hazard` with `lower` and `upper` limits.

    The hazard is level within each band, and fitted by the same likelihood as a law. Bands are
    whole years, joined until each has ten deaths. The last is open, but is given a `width` that
    reaches the last exit. `too_low` marks a first year in which deaths seem to be missing.
    """
    lives = fitter.sample.lifetimes
    years = np.maximum(np.ceil(lives.dying.time).astype(np.intp) - 1, 0)
    by_year = np.bincount(years, lives.dying.weight)
    firsts, widest = [0], int(np.ceil(len(by_year) / _MOST_BANDS))
    for year in range(1, len(by_year)):
        sides = (by_year[firsts[-1] : year].sum(), by_year[year:].sum())
        wide = year - max(firsts[-1], lives.first) > widest - 0.5
        if wide and min(sides) > _DEATHS_IN_A_BAND - 1e-6:
            firsts.append(year)
    age = lives.base + np.array(firsts)
    fit = fitter.fit(_steps(age - fitter.age_origin))
    hazard, error = fit.estimates[0, : len(age)], standard_errors(fit)[0, : len(age)]
    with np.errstate(over="ignore"):
        factor = np.exp(normal_quantile(level) * error / hazard)
    age[0] += lives.first
    columns = {
        "age": age,
        "width": np.diff(age, append=lives.base + np.ceil(lives.last)),
        "deaths": np.add.reduceat(by_year, firsts).round(6),
        "hazard": np.where(fit.determined[0], hazard, np.nan),
    }
    bands = pd.DataFrame(columns).assign(lower=hazard / factor, upper=hazard * factor)
    return bands.assign(too_low=(bands.index == 0) & _starts_too_low(bands))


def _starts_too_low(bands: pd.DataFrame) -> bool:
    """Whether the first year lies far below the line through the next two, beyond all chance."""
    if len(bands) < 3 or (bands["width"][:3] > 1.5).any():
        return False
    return bool(bands["upper"][0] < _FAR_BELOW * bands["lower"][1] ** 2 / bands["upper"][2])


def _steps(starts: Array) -> Law:
    names = [f"band {number}" for number in range(len(starts))]
    widths = np.diff(starts, append=np.inf)

    def hazard(z: Array, *rates: Any) -> Any:
        band = np.maximum(np.searchsorted(starts, z) - 1, 0)
        return sum(rate * (band == number) for number, rate in enumerate(rates))

    def integral(z: Array, *rates: Any) -> Any:
        bands = zip(rates, starts, widths, strict=True)
        return sum(rate * np.clip(z - start, 0, width) for rate, start, width in bands)

    def from_counts(rough: EmpiricalHazard) -> list[Values]:
        band = np.searchsorted(starts, rough.z) - 1
        exposure = rough.weight[0] / rough.hazard[0]
        rates = np.bincount(band, rough.weight[0]) / np.bincount(band, exposure)
        return [dict(zip(names, rates, strict=True))]

    domains = dict.fromkeys(names, POSITIVE)
    return Law("steps", hazard, domains, starts=from_counts, integral=integral)


def shape_p_values(fitter: Fitter, fits: list[Fits]) -> Array:
    """The likelihood-ratio test of each fit against a log hazard that is a polynomial in age.

    NaN where the deaths are too few for a polynomial with more parameters than the law, and where
    the law is clearly the better, so that the polynomial is no yardstick.
    """
    from scipy.special import chdtrc

    lives = fitter.sample.lifetimes
    degrees = [each for deaths, each in _DEGREE_FROM_DEATHS.items() if lives.total_deaths >= deaths]
    if not degrees:
        return np.full(len(fits), np.nan)
    first = lives.base + lives.first - fitter.age_origin
    curve = fitter.fit(_polynomial(degrees[0], first, lives.last - lives.first))
    gain = np.array([2 * (fit.loss[0] - curve.loss[0]) for fit in fits])
    further = np.array([curve.law.size - fit.law.size for fit in fits])
    usable = (further > 0) & (gain > -_CLEARLY_BETTER)
    p: Array = chdtrc(np.where(usable, further, np.nan), np.maximum(gain, 0))
    return p


def _polynomial(degree: int, first: float, reach: float) -> Law:
    """Level beyond the last exit, where a polynomial would run off."""
    names = [f"power {power}" for power in range(degree + 1)]

    def hazard(z: Array, *coefficients: Any) -> Any:
        terms = np.polynomial.legendre.legvander(np.minimum(2 * (z - first) / reach - 1, 1), degree)
        return np.exp(sum(c * term for c, term in zip(coefficients, terms.T, strict=True)))

    def from_line(rough: EmpiricalHazard) -> list[Values]:
        alpha, beta = rough.log_line()
        middle = np.log(alpha) + beta * (first + reach / 2)
        return [dict.fromkeys(names, 0.0) | {names[0]: middle, names[1]: beta * reach / 2}]

    return Law("polynomial", hazard, dict.fromkeys(names, FREE), starts=from_line)
