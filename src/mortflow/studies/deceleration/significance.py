"""Likelihood-ratio tests of a slowdown, whose null lies on a boundary."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import chdtrc, fdtrc

from mortflow.arrays import Array
from mortflow.config.comparison import usual_origin
from mortflow.fitting.comparison import fit_rivals
from mortflow.fitting.fits import Fits
from mortflow.fitting.observed import Observed
from mortflow.laws.catalogue.old_age import beard, gompertz, logistic, makeham
from mortflow.laws.law import Law
from mortflow.studies.deceleration.lookalikes import Lookalikes

_NOISE = 1e-6
"""A ratio below this is the solver's tolerance: the two laws have the same fit."""
_ENOUGH_EXCEEDANCES = 50


@dataclass(frozen=True)
class SlowdownTest:
    """A law that can level off, against the same law with delta = 0."""

    null: Law
    slowing: Law
    prefix: str
    """What its columns in the table of tests start with."""
    mixture: tuple[float, ...]
    """The weights of chi-square(1), chi-square(2), ... in the ratio's large-sample tail."""

    def ratio(self, fits: Mapping[str, Fits]) -> Array:
        gain = 2 * (fits[self.null.name].loss - fits[self.slowing.name].loss)
        return np.where(gain < _NOISE, 0.0, gain)

    def ratio_on(self, observed: Observed) -> Array:
        origin = usual_origin(observed.age[0])
        return self.ratio(fit_rivals((self.null, self.slowing), observed, origin))

    def p_value(self, ratio: Array | float) -> Array:
        """For many deaths. A ratio of 0 is the least that there can be, so its p-value is 1."""
        tail = sum(weight * chdtrc(df, ratio) for df, weight in enumerate(self.mixture, start=1))
        return np.where(ratio == 0, 1.0, tail)

    def dispersed_p_value(self, ratio: Array, dispersion: Array, spare: Array) -> Array:
        """The same with variances `dispersion` times those of chance, known from `spare` ages."""
        scaled = ratio / np.maximum(dispersion, 1)
        terms = enumerate(self.mixture, start=1)
        tail = sum(weight * fdtrc(df, spare, scaled / df) for df, weight in terms)
        return np.where(ratio == 0, 1.0, tail)

    def critical_ratio(self, significance: float) -> float:
        return float(brentq(lambda ratio: self.p_value(ratio) - significance, 1e-9, 100))

    def dispersed_critical_ratio(self, significance: float, spare: Array) -> Array:
        """What the ratio over the dispersion must exceed. With NaN `spare` ages, the plain one."""

        def excess(ratio: float, ages: float) -> float:
            return float(self.dispersed_p_value(*np.array([ratio, 1, ages]))) - significance

        critical = np.full(len(spare), self.critical_ratio(significance))
        for ages in np.unique(spare[spare > 0]):
            critical[spare == ages] = brentq(excess, 1e-9, 1e6, args=(ages,))
        return critical

    def columns(self, ratio: Array, p: Array, dispersion: Array, spare: Array) -> dict[str, Array]:
        """Of a table of tests. Allowing for dispersion never lowers a p-value."""
        dispersed = np.maximum(self.dispersed_p_value(ratio, dispersion, spare), p)
        found = {"likelihood_ratio": ratio, "p_value": p, "dispersed_p_value": dispersed}
        return {self.prefix + name: values for name, values in found.items()}


BEARD = SlowdownTest(gompertz, beard, "", (0.5,))
# Makeham's gamma may be 0 as well, and then half the chi-square(1) tail rejects 9% of the time at
# the 5% level. These weights are the most that a second parameter on its boundary can need.
LOGISTIC = SlowdownTest(makeham, logistic, "logistic_", (0.5, 0.25))
TESTS = {"beard": BEARD, "logistic": LOGISTIC}
TESTED_LAWS = (gompertz, beard, makeham, logistic)


def simulated_p_values(
    test: SlowdownTest,
    ratios: Array,
    design: Lookalikes,
    null_risk: Array,
    streams: Sequence[np.random.Generator],
    most: int,
) -> Array:
    """Sequential Monte Carlo p-values (Besag and Clifford 1991).

    A schedule's simulation stops at the draw that brings the ratios as large as its own to 50, or
    after `most` draws.
    """
    p = np.where(ratios == 0, 1.0, np.nan)
    active = np.flatnonzero((ratios > 0) & np.isfinite(null_risk).all(axis=1))
    exceeded, drawn = np.zeros(len(ratios)), 0
    while len(active) and drawn < most:
        count = min(2 * _ENOUGH_EXCEEDANCES, most - drawn)
        draws = [design.draw(i, null_risk[i], count, streams[i]) for i in active.tolist()]
        simulated = test.ratio_on(design.kind.stacked(draws)).reshape(-1, count)
        as_large = simulated >= ratios[active, None] - _NOISE
        running = exceeded[active, None] + as_large.cumsum(axis=1)
        enough = running >= _ENOUGH_EXCEEDANCES
        stopped = enough[:, -1]
        p[active[stopped]] = _ENOUGH_EXCEEDANCES / (drawn + 1 + enough[stopped].argmax(axis=1))
        exceeded[active], drawn, active = running[:, -1], drawn + count, active[~stopped]
    p[active] = (exceeded[active] + 1) / (most + 1)
    return p


def adjusted(p_values: Array) -> Array:
    """The least false discovery rate at which each is a discovery (Benjamini and Hochberg 1995)."""
    from scipy.stats import false_discovery_control

    result, known = np.full(len(p_values), np.nan), np.isfinite(p_values)
    result[known] = false_discovery_control(p_values[known])
    return result
