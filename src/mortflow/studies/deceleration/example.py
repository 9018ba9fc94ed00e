"""The closer look at one cohort, mostly by simulating cohorts of its size."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.fitting.fits import fit_law, fit_laws
from mortflow.fitting.observed import Observed
from mortflow.fitting.wald import standard_errors
from mortflow.laws.catalogue.old_age import gompertz
from mortflow.studies.deceleration import checks, overstatement, power
from mortflow.studies.deceleration.cohorts import Cohorts
from mortflow.studies.deceleration.lookalikes import counts_of
from mortflow.studies.deceleration.significance import TESTS, SlowdownTest

_WINDOW = 5
_MULTIPLES = (0.125, 0.25, 0.5, 1, 2)
"""Power is simulated at these multiples of the size that is needed, and at the cohort's own."""
_SIZES = (30, 1e9)
_SHARES = (0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5)


def rates(one: Cohorts) -> pd.DataFrame:
    """Mean hazards over each age group, observed and by the tests' laws; and what no law gives:
    the slope of the log hazard over five neighbouring groups, and the residuals of the checks."""
    observed = one.observed
    deaths, alive = (cells[0] for cells in counts_of(observed))
    with np.errstate(divide="ignore"):
        hazard = -np.log1p(-deaths / alive) / observed.width
    fitted = {
        law.name: one.fits[law.name].cumulative_hazard(observed.age, observed.width)[0]
        / observed.width
        for test in TESTS.values()
        for law in (test.null, test.slowing)
    }
    slope, error = _local_slopes(observed)
    seen = {"age": observed.age, "width": observed.width, "deaths": deaths, "alive": alive}
    free = {"local_slope": slope, "local_slope_error": error * np.sqrt(one.rough.inflation)}
    return pd.DataFrame(
        {**one.keys[0], **seen, "hazard": hazard, **fitted, **free}
        | {"residual": one.rough.residuals[0]}
    )


def _local_slopes(observed: Observed) -> tuple[Array, Array]:
    places = np.arange(len(observed.age))
    near = np.abs(places[:, None] - places) <= _WINDOW // 2
    deaths, alive = (cells * near for cells in counts_of(observed))
    fits = fit_law(
        gompertz, replace(observed, deaths=deaths, alive=alive), "binomial", observed.age[0]
    )
    whole = (near.sum(axis=1) == _WINDOW) & (fits.status == "ok")
    slope, error = np.where(whole, [fits.estimates[:, 1], standard_errors(fits)[:, 1]], np.nan)
    return slope, error


def _critical_ratio(one: Cohorts, test: SlowdownTest, lives: float) -> float:
    """The ratio that a cohort of this size must exceed; simulated where its p-value would be."""
    settings, null_qx = one.settings, one.design.qx(one.fits["gompertz"])[0]
    deaths = one.deaths[0] * lives / one.design.lives[0]
    if deaths >= settings.simulate_below or not np.isfinite(null_qx).all():
        return test.critical_ratio(settings.significance)
    random = one.study.random("critical", lives, *one.keys[0].values())
    ratios = test.ratio_on(one.design.resized(lives).draw(0, null_qx, settings.simulations, random))
    return float(np.quantile(np.nan_to_num(ratios), 1 - settings.significance))


def power_curves(one: Cohorts, repeats: int) -> pd.DataFrame:
    significance, rows = one.settings.significance, []
    for truth, name in power.SLOWDOWNS.items():
        test, qx = TESTS[name], one.design.qx(one.fits[truth])
        per_life = power.ratio_per_life(test, one.design, qx)
        if not per_life[0] > 0:
            continue
        around = np.ceil(power.lives_needed(test, per_life, significance) * _MULTIPLES)
        sizes = {one.design.lives[0], *around[(around >= _SIZES[0]) & (around <= _SIZES[1])]}
        for lives in sorted(sizes):
            random = one.study.random("power", truth, lives, *one.keys[0].values())
            ratios = test.ratio_on(one.design.resized(lives).draw(0, qx[0], repeats, random))
            calculated = power.power(test, per_life, lives, significance)[0]
            rejected = np.mean(ratios > _critical_ratio(one, test, lives))
            rows.append((truth, name, lives, rejected, calculated))
    return _table(one, rows, "truth", "test", "lives", "simulated_power", "calculated_power")


def recovery(one: Cohorts, repeats: int) -> pd.DataFrame:
    laws, rows = [fit.law for fit in one.rivals.values()], []
    for truth, fit in one.rivals.items():
        qx = one.design.qx(fit)[0]
        if not np.isfinite(qx).all():
            continue
        random = one.study.random("recovery", truth, *one.keys[0].values())
        drawn = one.design.draw(0, qx, repeats, random)
        fits = fit_laws(laws, drawn, "binomial", one.settings.origin)
        for criterion in ("aic", "bic"):
            shares = zip(fits, power.picks(fits, criterion), strict=True)
            rows += [(truth, criterion, law, share) for law, share in shares]
    return _table(one, rows, "truth", "criterion", "law", "share")


def overstated(one: Cohorts, repeats: int) -> pd.DataFrame:
    """The test and the checks on cohorts that have no slowdown, only overstated ages."""
    name = one.telling_test[0]
    test, rows = TESTS[name], []
    critical = _critical_ratio(one, test, one.design.lives[0])
    for years in sorted(set(one.settings.overstatement_years)):
        for share in _SHARES:
            qx = overstatement.recorded_qx(one.fits[test.null.name], one.design, share, years)[0]
            if not np.isfinite(qx).all():
                continue
            random = one.study.random("overstatement", years, share, *one.keys[0].values())
            drawn = one.design.draw(0, qx, repeats, random)
            ratios = test.ratio_on(drawn)
            flags = checks.check(drawn, checks.roughness(drawn), one.settings.significance)
            spread = np.quantile(np.nan_to_num(ratios), [0.5, 0.05, 0.95])
            outcome = (np.mean(ratios > critical), flags["flagged"].mean())
            rows.append((name, years, share, *spread, *outcome))
    ratio = ("median_ratio", "ratio_5th_centile", "ratio_95th_centile")
    return _table(one, rows, "test", "years", "share", *ratio, "rejected", "flagged")


def _table(one: Cohorts, rows: Sequence[tuple[object, ...]], *columns: str) -> pd.DataFrame:
    key = one.keys[0]
    return pd.DataFrame([(*key.values(), *row) for row in rows], columns=[*key, *columns])
