"""The heterogeneous Gompertz model over time, for one shard of series."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.config.study import Shard
from mortflow.fitting.mixture_tables import (
    SPARE_AGES,
    fit_rows,
    log_residuals,
    most_groups,
    subpopulation_rows,
)
from mortflow.fitting.mixtures import fit_mixtures, follow_mixture, squares_bic
from mortflow.fitting.observed import Observed
from mortflow.laws import integration
from mortflow.laws.mixtures import mixture
from mortflow.studies.study import Study, Tables
from mortflow.studies.trends.series import each_series, mixture_rates
from mortflow.studies.trends.settings import Settings
from mortflow.tables.schedules import SERIES, Key, time_of

_JUMP = 0.10
"""A change this large in the biggest share, from one table to the next, is another minimum."""

Rows = Iterator[tuple[str, pd.DataFrame]]


def compute(study: Study[Settings], part: Shard) -> Tables:
    found = defaultdict(list)
    for key, data in list(each_series(study.datasets["dataset"].table))[part.shard :: part.shards]:
        for name, rows in _model_series(study, key, data):
            found[name].append(rows)
    return {name: pd.concat(frames, ignore_index=True) for name, frames in found.items()}


def _model_series(study: Study[Settings], key: Key, data: pd.DataFrame) -> Rows:
    settings, time = study.settings, time_of(data)
    mx = mixture_rates(data, settings.ages)
    if mx.empty:
        return
    age, width = (
        mx.columns.get_level_values(name).to_numpy(dtype=float) for name in ("age", "width")
    )
    observed = Observed(age, width, mx=mx.to_numpy(dtype=float))
    keys = [key | {time: when} for when in mx.index]
    if settings.fixed_model:
        given = np.array([(group.rho, group.m0, group.beta) for group in settings.fixed_model])
        yield from _hold_fixed(keys, observed, given.ravel(), origin=0, reference=None)
    if settings.groups is None:
        return
    reference = mx.index[-1] if settings.reference_year is None else settings.reference_year
    own = observed.take(mx.index == reference)
    groups = min(settings.groups, most_groups(int((own.rates() > 0).sum())))
    origin = float(np.floor(age[0]))
    random = study.random("reference", *key.values())
    start = fit_mixtures(own, "log_squares", groups, [random], age_origin=origin)[-1].estimates[0]
    fits = follow_mixture(observed, "log_squares", start, age_origin=origin)
    if not settings.fixed_model:
        best = fits.estimates[mx.index == reference][0]
        yield from _hold_fixed(keys, observed, best, origin, reference)
    carried = fits.cells >= fits.law.size + SPARE_AGES
    largest = pd.Series(fits.estimates[:, ::3].max(axis=1))[carried]
    checks = {"largest_share": largest, "jumped": largest.diff().abs() > _JUMP}
    yield "yearly_fits", fit_rows(keys, fits, groups)[carried].assign(**checks)
    yield "subpopulations", subpopulation_rows(keys, fits, "discrete")[np.repeat(carried, groups)]


def _hold_fixed(
    keys: list[Key], observed: Observed, parameters: Array, origin: float, reference: int | None
) -> Rows:
    """One model's parameters, and its residuals and scores in every year."""
    law = mixture(len(parameters) // 3)
    fitted = integration.mx(law, parameters, observed.age, observed.width, origin)
    residuals = log_residuals(observed.rates(), fitted)
    ages, rss = np.isfinite(residuals).sum(axis=1), np.nansum(residuals**2, axis=1)
    years = pd.DataFrame(keys)
    model = pd.DataFrame(parameters.reshape(-1, 3), columns=["rho", "m0", "beta"]).assign(
        subpopulation=np.arange(len(parameters) // 3) + 1,
        age_origin=origin,
        reference=np.nan if reference is None else reference,
    )
    yield "fixed_model", years[SERIES].head(1).merge(model, how="cross")
    bias = np.nanmean(residuals, axis=1)
    yield (
        "fixed_scores",
        years.assign(ages=ages, rss=rss, bic=squares_bic(rss, ages, law.size), mean_residual=bias),
    )
    curve = pd.DataFrame({"age": observed.age, "width": observed.width, "fitted": fitted})
    rows = years.merge(curve, how="cross").assign(
        observed=observed.rates().ravel(), residual=residuals.ravel()
    )
    yield "fixed_residuals", rows.dropna(subset="observed")
