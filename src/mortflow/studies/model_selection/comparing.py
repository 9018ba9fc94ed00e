"""The table of criteria for a batch of cohorts."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from mortflow.fitting.comparison import by_law, cohort_batches, criteria
from mortflow.fitting.fits import Fits, fit_laws
from mortflow.fitting.observed import Observed
from mortflow.progress import progress
from mortflow.studies.model_selection.cross_validation import cross_validate
from mortflow.studies.model_selection.padding import padded
from mortflow.studies.model_selection.settings import Settings
from mortflow.studies.model_selection.survivors import study_counts
from mortflow.studies.study import Study
from mortflow.tables.schedules import Key, keys_of

COMPARED = [
    "law",
    "log_likelihood",
    "aic",
    "bic",
    "delta_aic",
    "delta_bic",
    "sse",
    "cv_error",
    "status",
]
_FURTHER = ["sse_deaths", "cv_squared_error"]


def fit_batch(study: Study[Settings], observed: Observed) -> Mapping[str, Fits]:
    return fit_laws(study.laws.values(), observed, "binomial", study.settings.origin)


def criteria_table(keys: list[Key], fits: Mapping[str, Fits]) -> pd.DataFrame:
    status = np.stack([fit.status for fit in fits.values()], axis=1)
    return by_law(keys, list(fits), {**criteria(fits), "status": status})


def compare_batch(
    study: Study[Settings], keys: list[Key], observed: Observed, fits: Mapping[str, Fits]
) -> pd.DataFrame:
    """A row per cohort and law, cross-validation included."""
    settings, table = study.settings, criteria_table(keys, fits)
    table["cv_error"] = table["cv_squared_error"] = np.nan
    if settings.folds:
        streams = [study.random("folds", *key.values()) for key in keys]
        laws = study.laws.values()
        errors = cross_validate(laws, observed, settings.origin, settings.folds, streams)
        table = table.assign(**{name: error.ravel() for name, error in errors.items()})
    return table[[*keys_of(table), *COMPARED, *_FURTHER]]


def compare(study: Study[Settings]) -> pd.DataFrame:
    """The comparison alone, for all of the study's cohorts."""
    counts, found = padded(study_counts(study), study.settings.ages.last), []
    with progress(counts.groupby(keys_of(counts)).ngroups, "cohort") as bar:
        for keys, observed in cohort_batches(counts):
            found.append(compare_batch(study, keys, observed, fit_batch(study, observed)))
            bar(len(keys))
    return in_order(pd.concat(found))[[*keys_of(counts), *COMPARED]]


def in_order(table: pd.DataFrame) -> pd.DataFrame:
    """Sorted by cohort, so that neither shards nor batches leave a trace."""
    return table.sort_values(keys_of(table), kind="stable", ignore_index=True)
