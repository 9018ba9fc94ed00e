"""The closer look at one cohort: its rates, its profile likelihoods, and smaller samples of it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from mortflow.fitting.fits import Fits
from mortflow.fitting.observed import Observed
from mortflow.fitting.profiles import profile_curve, profile_intervals
from mortflow.studies.model_selection.comparing import criteria_table, fit_batch
from mortflow.studies.model_selection.members import Members
from mortflow.studies.model_selection.settings import Downsampling, Settings
from mortflow.studies.study import Study
from mortflow.tables.schedules import Key

_FEWEST_LIVES = 30
_PROFILE_COLUMNS = ["law", "parameter", "value", "fall"]
_THINNED_COLUMNS = ["fraction", "repeat", "lives", "law", "delta_aic", "delta_bic", "status"]


def rates(key: Key, observed: Observed, fits: Mapping[str, Fits]) -> pd.DataFrame:
    """Observed and fitted rates, both as deaths over lives less half the deaths."""
    assert observed.deaths is not None and observed.alive is not None
    deaths, alive, width = observed.deaths[0], observed.alive[0], observed.width
    exposure = width * (alive - deaths / 2)
    seen = {"age": observed.age, "width": width, "deaths": deaths, "alive": alive}
    seen |= {"exposure": exposure, "observed_mx": deaths / exposure}
    tables = []
    for name, fit in fits.items():
        q = fit.qx(observed.age, width)[0]
        with np.errstate(all="ignore"):
            residual = (deaths - alive * q) / np.sqrt(alive * q * (1 - q))
        fitted = {"fitted_qx": q, "fitted_mx": q / (1 - q / 2) / width, "residual": residual}
        tables.append(pd.DataFrame({**key, "law": name, **seen, **fitted}))
    return pd.concat(tables)


def profiles(key: Key, fits: Mapping[str, Fits], level: float) -> pd.DataFrame:
    """The fall in the log-likelihood as each parameter is moved from its estimate."""
    tables = []
    for name, fit in fits.items():
        if not fit.determined[0]:
            continue
        lower, upper = profile_intervals(fit, level)
        for place, parameter in enumerate(fit.law.parameters):
            values, falls = profile_curve(fit, 0, parameter, (lower[0, place], upper[0, place]))
            columns = zip(_PROFILE_COLUMNS, (name, parameter, values, falls), strict=True)
            tables.append(pd.DataFrame({**key, **dict(columns)}))
    return pd.concat(tables) if tables else pd.DataFrame(columns=[*key, *_PROFILE_COLUMNS])


def downsample(
    study: Study[Settings], key: Key, observed: Observed, thinning: Downsampling
) -> pd.DataFrame:
    """The criteria of thinned samples, but for fractions that would leave a handful of lives."""
    assert observed.deaths is not None and observed.alive is not None
    members, lives = Members.of(observed.deaths[0], observed.alive[0]), observed.alive[0, 0]
    tables = []
    for fraction in sorted(set(thinning.fractions), reverse=True):
        if not thinning.repeats or fraction * lives < _FEWEST_LIVES:
            break
        repeats = 1 if fraction == 1 else thinning.repeats
        random = study.random("downsampling", fraction, *key.values())
        deaths, alive = members.counts(members.thin(fraction, repeats, random))
        samples = [
            {**key, "fraction": fraction, "repeat": repeat, "lives": size}
            for repeat, size in enumerate(alive[:, 0], start=1)
        ]
        fits = fit_batch(study, replace(observed, deaths=deaths, alive=alive))
        tables.append(criteria_table(samples, fits))
    columns = [*key, *_THINNED_COLUMNS]
    return pd.concat(tables)[columns] if tables else pd.DataFrame(columns=columns)
