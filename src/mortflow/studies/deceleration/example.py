"""The closer look at one schedule, mostly by simulating others of its size."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.fitting.comparison import fit_rivals
from mortflow.fitting.dispersion import scatter
from mortflow.fitting.fits import fit_law
from mortflow.fitting.wald import standard_errors
from mortflow.laws.catalogue.old_age import gompertz
from mortflow.studies.deceleration import checks, overstatement, power
from mortflow.studies.deceleration.analysis import Analysis
from mortflow.studies.deceleration.significance import TESTED_LAWS, TESTS, SlowdownTest

_WINDOW = 5
_MULTIPLES = (0.125, 0.25, 0.5, 1, 2)
"""Power is simulated at these multiples of the size that is needed, and at the schedule's own."""
_SIZES = (30, 1e9)
_SHARES = (0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5)


def rates(one: Analysis) -> pd.DataFrame:
    """Mean hazards over each age group, observed and by the tests' laws; and what no law gives:
    the slope of the log hazard over five neighbouring groups, and the residuals of the checks."""
    kind, age, width = one.kind, one.observed.age, one.observed.width
    deaths, at_risk = (cells[0] for cells in kind.cells(one.observed))
    risk, widening = deaths / at_risk, np.sqrt(one.scatter.inflation)
    hazard = kind.hazard(risk, width)
    with np.errstate(all="ignore"):
        hazard_error = hazard * np.sqrt(kind.variance(risk) / at_risk) / kind.sensitivity(risk)
    fitted = {
        law.name: kind.hazard(kind.risk(one.fits[law.name], age, width)[0], width)
        for law in TESTED_LAWS
    }
    slope, error = _local_slopes(one)
    seen = {"age": age, "width": width, "deaths": deaths, kind.at_risk: at_risk, "hazard": hazard}
    free = {
        "local_slope": slope,
        "local_slope_error": error * widening,
        "residual": one.scatter.residuals[0],
        "hazard_error": hazard_error * widening,
    }
    return pd.DataFrame({**one.keys[0], **seen, **fitted, **free})


def _local_slopes(one: Analysis) -> tuple[Array, Array]:
    kind, observed, places = one.kind, one.observed, np.arange(len(one.observed.age))
    near = np.abs(places[:, None] - places) <= _WINDOW // 2
    windows = kind.with_cells(observed, *(cells * near for cells in kind.cells(observed)))
    fits = fit_law(gompertz, windows, kind.objective, observed.age[0])
    whole = (near.sum(axis=1) == _WINDOW) & (fits.status == "ok")
    slope, error = np.where(whole, [fits.estimates[:, 1], standard_errors(fits)[:, 1]], np.nan)
    return slope, error


def _critical_ratio(one: Analysis, test: SlowdownTest, size: float) -> float:
    """The ratio that a schedule of this size must exceed; simulated where its p-value would be."""
    settings, null = one.settings, one.design.risk(one.fits["gompertz"])[0]
    deaths = one.deaths[0] * size / one.design.size[0]
    if deaths >= settings.simulate_below or not np.isfinite(null).all():
        return test.critical_ratio(settings.significance)
    random = one.study.random("critical", size, *one.keys[0].values())
    ratios = test.ratio_on(one.design.resized(size).draw(0, null, settings.simulations, random))
    return float(np.quantile(np.nan_to_num(ratios), 1 - settings.significance))


def power_curves(one: Analysis, repeats: int) -> pd.DataFrame:
    significance, rows = one.settings.significance, []
    for truth, name in power.SLOWDOWNS.items():
        test, risk = TESTS[name], one.design.risk(one.fits[truth])
        per_unit = power.unit_ratio(test, one.design, risk)
        if not per_unit[0] > 0:
            continue
        around = np.ceil(power.size_needed(test, per_unit, significance) * _MULTIPLES)
        sizes = {one.design.size[0], *around[(around >= _SIZES[0]) & (around <= _SIZES[1])]}
        for size in sorted(sizes):
            random = one.study.random("power", truth, size, *one.keys[0].values())
            ratios = test.ratio_on(one.design.resized(size).draw(0, risk[0], repeats, random))
            calculated = power.power(per_unit * size, test.critical_ratio(significance))[0]
            rejected = np.mean(ratios > _critical_ratio(one, test, size))
            rows.append((truth, name, size, rejected, calculated))
    return _table(one, rows, "truth", "test", one.kind.unit, "simulated_power", "calculated_power")


def recovery(one: Analysis, repeats: int) -> pd.DataFrame:
    laws, rows = [fit.law for fit in one.rivals.values()], []
    for truth, fit in one.rivals.items():
        risk = one.design.risk(fit)[0]
        if not np.isfinite(risk).all():
            continue
        random = one.study.random("recovery", truth, *one.keys[0].values())
        drawn = one.design.draw(0, risk, repeats, random)
        fits = fit_rivals(laws, drawn, one.settings.origin)
        for criterion in ("aic", "bic"):
            shares = zip(fits, power.picks(fits, criterion), strict=True)
            rows += [(truth, criterion, law, share) for law, share in shares]
    return _table(one, rows, "truth", "criterion", "law", "share")


def overstated(one: Analysis, repeats: int) -> pd.DataFrame:
    """The test and the checks on schedules that have no slowdown, only overstated ages."""
    name = one.telling_test[0]
    test, rows = TESTS[name], []
    critical = _critical_ratio(one, test, one.design.size[0])
    for years in sorted(set(one.settings.overstatement_years)):
        for share in _SHARES:
            null = one.fits[test.null.name]
            risk = overstatement.recorded_risk(null, one.design, share, years)[0]
            if not np.isfinite(risk).all():
                continue
            random = one.study.random("overstatement", years, share, *one.keys[0].values())
            drawn = one.design.draw(0, risk, repeats, random)
            ratios = test.ratio_on(drawn)
            flags = checks.check(drawn, scatter(drawn), one.settings.significance)
            spread = np.quantile(np.nan_to_num(ratios), [0.5, 0.05, 0.95])
            outcome = (np.mean(ratios > critical), flags["flagged"].mean())
            rows.append((name, years, share, *spread, *outcome))
    ratio = ("median_ratio", "ratio_5th_centile", "ratio_95th_centile")
    return _table(one, rows, "test", "years", "share", *ratio, "rejected", "flagged")


def _table(one: Analysis, rows: Sequence[tuple[object, ...]], *columns: str) -> pd.DataFrame:
    key = one.keys[0]
    return pd.DataFrame([(*key.values(), *row) for row in rows], columns=[*key, *columns])
