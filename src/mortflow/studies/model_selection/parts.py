"""One job: a shard of the cohorts, or the closer look at a single one."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from mortflow.config.study import Shard
from mortflow.fitting.comparison import by_law, cohort_batches, one_cohort
from mortflow.fitting.fits import Fits, fit_law
from mortflow.fitting.observed import Observed
from mortflow.fitting.profiles import profile_intervals
from mortflow.fitting.wald import standard_errors
from mortflow.studies.model_selection.comparing import compare_batch, criteria_table, fit_batch
from mortflow.studies.model_selection.example import downsample, profiles, rates
from mortflow.studies.model_selection.padding import padded
from mortflow.studies.model_selection.settings import CloserLook, Settings
from mortflow.studies.model_selection.survivors import study_counts
from mortflow.studies.study import Study, Tables
from mortflow.tables.schedules import Key, take_shard


def compute(study: Study[Settings], part: Shard | CloserLook) -> Tables:
    counts = study_counts(study)
    if isinstance(part, Shard):
        return _shard(
            study, padded(take_shard(counts, part.shard, part.shards), study.settings.ages.last)
        )
    example, thinning = part.example, part.downsampling
    key, observed = one_cohort(counts, example, f"{study.place}, example")
    fits = fit_batch(study, observed)
    thinned = one_cohort(counts, thinning.cohort or example, f"{study.place}, downsampling")
    return {
        "example_rates": rates(key, observed, fits),
        "example_profiles": profiles(key, fits, study.settings.level),
        "downsampling": downsample(study, *thinned, thinning),
    }


def _shard(study: Study[Settings], counts: pd.DataFrame) -> Tables:
    found: dict[str, list[pd.DataFrame]] = {"fits": [], "parameters": [], "variants": []}
    for keys, observed in cohort_batches(counts):
        fits = fit_batch(study, observed)
        found["fits"].append(compare_batch(study, keys, observed, fits))
        found["parameters"] += [_parameters(study.settings, keys, fit) for fit in fits.values()]
        found["variants"] += _weibull_from_birth(study.settings, keys, observed, fits)
    other = "survivors_once" if study.settings.count_survivors_twice else "survivors_twice"
    for keys, observed in cohort_batches(counts.assign(alive=counts["other_alive"])):
        found["variants"].append(_variant(other, keys, fit_batch(study, observed)))
    return {name: pd.concat(tables) for name, tables in found.items() if tables}


def _parameters(settings: Settings, keys: list[Key], fit: Fits) -> pd.DataFrame:
    shape = fit.estimates.shape
    unknown = np.full(shape, np.nan)
    wanted = settings.profile_intervals
    lower, upper = profile_intervals(fit, settings.level) if wanted else (unknown, unknown)
    columns = {
        "age_origin": np.full(shape, fit.age_origin),
        "parameter": np.tile(list(fit.law.parameters), len(keys)),
        "estimate": fit.estimates,
        "std_error": standard_errors(fit),
        "lower": lower,
        "upper": upper,
        "status": np.repeat(fit.status, shape[1]),
    }
    return by_law(keys, [fit.law.name] * shape[1], columns)


def _weibull_from_birth(
    settings: Settings, keys: list[Key], observed: Observed, fits: Mapping[str, Fits]
) -> list[pd.DataFrame]:
    if "weibull" not in fits or settings.origin == 0:
        return []
    refitted = fit_law(fits["weibull"].law, observed, "binomial", age_origin=0)
    return [_variant("weibull_from_birth", keys, {**fits, "weibull": refitted})]


def _variant(name: str, keys: list[Key], fits: Mapping[str, Fits]) -> pd.DataFrame:
    table = criteria_table(keys, fits)
    table.insert(len(keys[0]), "variant", name)
    return table
