"""The closer look at one schedule: its rates, its profile likelihoods, and samples of it."""

import numpy as np
import pandas as pd

from mortflow.fitting.data_kinds import SURVIVORS, Counts, kind_of
from mortflow.fitting.observed import Observed
from mortflow.fitting.profiles import profile_curves, profile_intervals
from mortflow.studies.model_selection.comparing import Comparison
from mortflow.studies.model_selection.settings import Downsampling, Settings
from mortflow.studies.study import Study
from mortflow.tables.schedules import Key

_SMALLEST_SAMPLE = 30
_PROFILE_COLUMNS = ["law", "parameter", "value", "fall"]


def rates(one: Comparison) -> pd.DataFrame:
    """Observed and fitted rates. Of survivors, both are D / (N - D/2)."""
    observed, kind, width = one.observed, one.kind, one.observed.width
    seen = {"age": observed.age, "width": width}
    if isinstance(kind, Counts):
        deaths, at_risk = (cells[0] for cells in kind.cells(observed))
        exposure = kind.person_years(observed)[0]
        seen |= {"deaths": deaths, kind.at_risk: at_risk, "exposure": exposure}
        seen["observed_mx"] = deaths / exposure
    else:
        seen["observed_mx"] = observed.rates()[0]
    tables = []
    for name, fit in one.fits.items():
        q = fit.qx(observed.age, width)[0]
        m = q / (1 - q / 2) / width if kind is SURVIVORS else fit.mx(observed.age, width)[0]
        fitted = {"fitted_qx": q, "fitted_mx": m, "residual": kind.residuals(fit)[0]}
        tables.append(pd.DataFrame({**one.keys[0], "law": name, **seen, **fitted}))
    return pd.concat(tables)


def profiles(one: Comparison) -> pd.DataFrame:
    """The fall in the log-likelihood as each parameter is moved from its estimate."""
    key, tables = one.keys[0], []
    for name, fit in one.fits.items():
        if not fit.determined[0] or not fit.problem.objective.likelihood:
            continue
        limits = profile_intervals(fit, one.study.settings.level, inflation=one.inflation)
        for parameter, (values, falls) in profile_curves(fit, 0, limits).items():
            columns = zip(_PROFILE_COLUMNS, (name, parameter, values, falls), strict=True)
            tables.append(pd.DataFrame({**key, **dict(columns)}))
    return pd.concat(tables) if tables else pd.DataFrame(columns=[*key, *_PROFILE_COLUMNS])


def downsample(
    study: Study[Settings], key: Key, observed: Observed, thinning: Downsampling
) -> pd.DataFrame:
    """The criteria of thinned samples, but for fractions that would leave a mere handful."""
    kind, tables = kind_of(observed), []
    columns = [*key, "fraction", "repeat", kind.unit, "law", "delta_aic", "delta_bic", "status"]
    if not isinstance(kind, Counts) or not thinning.repeats:
        return pd.DataFrame(columns=columns)
    for fraction in sorted(set(thinning.fractions), reverse=True):
        if fraction * kind.size(observed)[0] < _SMALLEST_SAMPLE:
            break
        repeats = 1 if fraction == 1 else thinning.repeats
        random = study.random("downsampling", fraction, *key.values())
        thinned = kind.thinned(observed, fraction, repeats, random)
        samples = [
            {**key, "fraction": fraction, "repeat": repeat, kind.unit: size}
            for repeat, size in enumerate(kind.size(thinned), start=1)
        ]
        tables.append(Comparison(study, samples, thinned).criteria(np.ones(repeats)))
    return pd.concat(tables)[columns] if tables else pd.DataFrame(columns=columns)
