"""Fit every model to one shard of schedules."""

from collections import defaultdict
from collections.abc import Iterator
from math import ceil
from typing import Any

import numpy as np
import pandas as pd

from mortflow.arrays import Mask
from mortflow.config.study import Shard
from mortflow.fitting.fits import Fits, fit_law
from mortflow.fitting.mixture_tables import (
    SPARE_AGES,
    fit_rows,
    log_residuals,
    most_groups,
    subpopulation_rows,
)
from mortflow.fitting.mixtures import MixtureFits, bic, fit_mixtures
from mortflow.fitting.observed import Observed, batches
from mortflow.fitting.wald import standard_errors
from mortflow.laws.catalogue.heterogeneity import gamma_frailty
from mortflow.laws.mixture_formulas import Form, survivors
from mortflow.lifetables.rates import ratio
from mortflow.studies.heterogeneous_gompertz.checks import measurements
from mortflow.studies.heterogeneous_gompertz.settings import Settings
from mortflow.studies.heterogeneous_gompertz.suitability import objectives, usable_rates
from mortflow.studies.study import Study, Tables
from mortflow.tables.schedules import Key, take_shard

Rows = Iterator[tuple[str, pd.DataFrame]]


def compute(study: Study[Settings], part: Shard) -> Tables:
    found = defaultdict(list)
    rates = usable_rates(study)
    for keys, observed in batches(take_shard(rates, part.shard, part.shards), size=16):
        for objective in objectives(study):
            for name, rows in _fit_all(study, keys, observed, objective):
                found[name].append(rows.assign(objective=objective))
    return {name: pd.concat(frames, ignore_index=True) for name, frames in found.items()}


def _fit_all(study: Study[Settings], keys: list[Key], observed: Observed, objective: str) -> Rows:
    origin = float(np.floor(observed.age[0]))
    most = min(study.settings.groups, most_groups(len(observed.age)))
    for form in dict.fromkeys(study.settings.forms):
        ladder = fit_mixtures(
            observed, objective, most, form=form, age_origin=origin, starts=study.settings.starts
        )
        for name, rows in _describe_mixtures(keys, ladder, form):
            yield name, rows.assign(model=form)
    frailty = fit_law(gamma_frailty, observed, objective, origin)
    for name, rows in _describe_frailty(keys, frailty):
        yield name, rows.assign(model=gamma_frailty.name)


def _describe_mixtures(keys: list[Key], ladder: list[MixtureFits], form: Form) -> Rows:
    # One subpopulation always has a row, if only to say that the fit failed.
    carried = np.array([_has_spare_ages(fits) | (fits is ladder[0]) for fits in ladder])
    criteria = np.where(carried, [bic(fits) for fits in ladder], np.nan)
    best = np.argmin(np.nan_to_num(criteria, nan=np.inf), axis=0)
    for index, (fits, kept) in enumerate(zip(ladder, carried, strict=True)):
        groups, chosen = index + 1, (best == index) & (fits.status != "failed")
        yield "fits", fit_rows(keys, fits, groups).assign(chosen=chosen)[kept]
        yield "subpopulations", subpopulation_rows(keys, fits, form)[np.repeat(kept, groups)]
        yield "rates", _rates(keys, fits, chosen).assign(groups=groups)
        yield "shares", _shares(keys, fits, form, chosen).assign(groups=groups)
        if chosen.any():
            yield "measurements", measurements(keys, fits, form, chosen)


def _describe_frailty(keys: list[Key], fits: Fits) -> Rows:
    kept = _has_spare_ages(fits)
    fitted = kept & (fits.status != "failed")
    yield "fits", fit_rows(keys, fits, np.nan).assign(chosen=fitted)[kept]
    yield "rates", _rates(keys, fits, fitted).assign(groups=np.nan)
    rows = _crossed(keys, fitted, parameter=list(gamma_frailty.parameters))
    errors = standard_errors(fits)[fitted].ravel()
    yield (
        "frailty",
        rows.assign(
            age_origin=fits.age_origin, estimate=fits.estimates[fitted].ravel(), std_error=errors
        ),
    )


def _has_spare_ages(fits: Fits) -> Mask:
    return fits.cells >= fits.law.size + SPARE_AGES


def _rates(keys: list[Key], fits: Fits, chosen: Mask) -> pd.DataFrame:
    observed = fits.problem.observed
    seen, fitted = observed.rates()[chosen], fits.mx(observed.age, observed.width)[chosen]
    return _crossed(keys, chosen, age=observed.age, width=observed.width).assign(
        observed=seen.ravel(), fitted=fitted.ravel(), residual=log_residuals(seen, fitted).ravel()
    )


def _shares(keys: list[Key], fits: Fits, form: Form, chosen: Mask) -> pd.DataFrame:
    alive = survivors(fits.estimates[chosen], form, ceil(fits.problem.span[1]) - 1)
    group, z = np.indices(alive.shape[1:]).reshape(2, -1)
    shares = ratio(alive, alive.sum(axis=1, keepdims=True))
    rows = _crossed(keys, chosen, subpopulation=group + 1, age=z + fits.age_origin)
    return rows.assign(alive=alive.ravel(), share=shares.ravel())


def _crossed(keys: list[Key], chosen: Mask, **columns: Any) -> pd.DataFrame:
    return pd.DataFrame(keys)[chosen].merge(pd.DataFrame(columns), how="cross")
