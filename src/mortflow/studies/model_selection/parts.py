"""One job: a shard of the schedules, or the closer look at a single one."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from mortflow.config.study import Shard
from mortflow.fitting.comparable import one_schedule, schedule_batches
from mortflow.fitting.fits import Fits, fit_law
from mortflow.fitting.profiles import profile_intervals
from mortflow.fitting.wald import standard_errors
from mortflow.studies.model_selection.comparing import Comparison
from mortflow.studies.model_selection.example import downsample, profiles, rates
from mortflow.studies.model_selection.padding import padded
from mortflow.studies.model_selection.settings import CloserLook, Settings
from mortflow.studies.model_selection.suitability import study_rows
from mortflow.studies.study import Study, Tables
from mortflow.tables.schedules import keys_of, schedule_table, take_shard

_SHARE_CUT, _SPARE_AGES = 0.2, 2


def compute(study: Study[Settings], part: Shard | CloserLook) -> Tables:
    rows = study_rows(study)
    if isinstance(part, Shard):
        shard = take_shard(rows, part.shard, part.shards)
        return _shard(study, padded(shard, study.settings.ages.last), *_inner_ages(rows))
    example, thinning = part.example, part.downsampling
    key, observed = one_schedule(rows, example, f"{study.place}, example")
    one = Comparison(study, [key], observed)
    thinned = one_schedule(rows, thinning.cohort or example, f"{study.place}, downsampling")
    return {
        "example_rates": rates(one),
        "example_profiles": profiles(one),
        "downsampling": downsample(study, *thinned, thinning),
    }


def _inner_ages(rows: pd.DataFrame) -> tuple[float, float]:
    """Where the ages start without their youngest fifth, and end without their oldest."""
    first, end = rows["age"].min(), (rows["age"] + rows["width"]).max()
    cut = max(round(_SHARE_CUT * (end - first)), 1)
    return first + cut, end - cut


def _shard(study: Study[Settings], rows: pd.DataFrame, start: float, end: float) -> Tables:
    found: dict[str, list[pd.DataFrame]] = defaultdict(list)
    for keys, observed in schedule_batches(rows):
        batch = Comparison(study, keys, observed)
        found["fits"].append(batch.table())
        found["goodness_of_fit"].append(batch.goodness())
        found["parameters"] += [_parameters(batch, fit) for fit in batch.fits.values()]
        found["variants"] += _variants(batch, start, end)
    if "other_alive" in rows:
        other = "survivors_once" if study.settings.count_survivors_twice else "survivors_twice"
        for keys, observed in schedule_batches(rows.assign(alive=rows["other_alive"])):
            batch = Comparison(study, keys, observed)
            found["variants"].append(_named(other, batch.criteria(batch.inflation)))
    return {name: pd.concat(tables) for name, tables in found.items() if tables}


def _parameters(batch: Comparison, fit: Fits) -> pd.DataFrame:
    settings, inflation, shape = batch.study.settings, batch.inflation, fit.estimates.shape
    limits = widened = np.full((2, *shape), np.nan)
    errors = np.full(shape, np.nan)
    if fit.problem.objective.likelihood:
        errors = standard_errors(fit)
        if settings.profile_intervals:
            limits = np.array(profile_intervals(fit, settings.level))
            wider = np.where(inflation > 1, inflation, np.nan)
            widened = np.array(profile_intervals(fit, settings.level, inflation=wider))
            widened = np.where(inflation[:, None] > 1, widened, limits)
    columns = {
        "age_origin": np.full(shape, fit.age_origin),
        "parameter": np.tile(list(fit.law.parameters), len(batch.keys)),
        "estimate": fit.estimates,
        "std_error": errors,
        "lower": limits[0],
        "upper": limits[1],
        "status": np.repeat(fit.status, shape[1]),
        "dispersed_std_error": errors * np.sqrt(inflation)[:, None],
        "dispersed_lower": widened[0],
        "dispersed_upper": widened[1],
    }
    return schedule_table(batch.keys, columns, law=[fit.law.name] * shape[1])


def _variants(batch: Comparison, start: float, end: float) -> Iterator[pd.DataFrame]:
    """The criteria after each change that should not matter, with the dispersion as it was."""
    study, observed, fits = batch.study, batch.observed, batch.fits
    if "weibull" in fits and study.settings.origin != 0:
        refitted = fit_law(fits["weibull"].law, observed, batch.kind.objective, age_origin=0)
        yield _named("weibull_from_birth", batch.criteria(batch.inflation, {"weibull": refitted}))
    needed = max(law.size for law in study.laws.values()) + _SPARE_AGES
    used = next(iter(fits.values())).problem.weight > 0
    for name, kept in (("later_start", observed.age >= start), ("earlier_end", observed.age < end)):
        enough = np.flatnonzero((used & kept).sum(axis=1) >= needed)
        if len(enough) and len(fits) > 1:
            keys = [batch.keys[index] for index in enough]
            fewer = Comparison(study, keys, observed.take(enough).at(kept))
            yield _named(name, fewer.criteria(batch.inflation[enough]))


def _named(variant: str, table: pd.DataFrame) -> pd.DataFrame:
    table.insert(len(keys_of(table)), "variant", variant)
    return table
