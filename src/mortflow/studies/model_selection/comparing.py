"""The criteria and the goodness of fit of each law, for a batch of schedules."""

import warnings
from collections.abc import Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from mortflow.arrays import Array
from mortflow.errors import MortflowWarning
from mortflow.fitting.comparable import schedule_batches
from mortflow.fitting.comparison import criteria, delta_qaic, fit_rivals
from mortflow.fitting.data_kinds import Counts, kind_of
from mortflow.fitting.dispersion import Scatter, scatter
from mortflow.fitting.fits import Fits
from mortflow.fitting.goodness import goodness_of_fit
from mortflow.fitting.observed import Observed
from mortflow.progress import progress
from mortflow.studies.model_selection import lives
from mortflow.studies.model_selection.cross_validation import cross_validate
from mortflow.studies.model_selection.failures import report_failures
from mortflow.studies.model_selection.padding import padded
from mortflow.studies.model_selection.settings import Settings
from mortflow.studies.model_selection.suitability import study_rows
from mortflow.studies.model_selection.winners import cautions, winners
from mortflow.studies.study import Study
from mortflow.tables.schedules import Key, keys_of, schedule_table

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
    "objective",
    "dispersion",
    "delta_qaic",
]
_FURTHER = ["sse_deaths", "cv_squared_error"]


class Comparison:
    """The study's laws on a batch of schedules with the same ages."""

    def __init__(self, study: Study[Settings], keys: list[Key], observed: Observed) -> None:
        self.study, self.keys, self.observed, self.kind = study, keys, observed, kind_of(observed)
        self.fits = fit_rivals(study.laws.values(), observed, study.settings.origin)

    @cached_property
    def scatter(self) -> Scatter | None:
        """Rates have none, for nothing says how much chance would give them."""
        return scatter(self.observed) if isinstance(self.kind, Counts) else None

    @property
    def inflation(self) -> Array:
        return np.full(len(self.keys), np.nan) if self.scatter is None else self.scatter.inflation

    def criteria(self, inflation: Array, instead: Mapping[str, Fits] | None = None) -> pd.DataFrame:
        """A row per schedule and law. `instead` replaces some of the fits."""
        fits = {**self.fits, **(instead or {})}
        status = np.stack([fit.status for fit in fits.values()], axis=1)
        columns = {**criteria(fits), "status": status, "delta_qaic": delta_qaic(fits, inflation)}
        return schedule_table(self.keys, columns, law=list(fits))

    def table(self) -> pd.DataFrame:
        """The criteria with the dispersion and cross-validation."""
        study, settings, table = self.study, self.study.settings, self.criteria(self.inflation)
        table["objective"] = self.kind.objective
        table["dispersion"] = table["cv_error"] = table["cv_squared_error"] = np.nan
        if self.scatter is not None:
            table["dispersion"] = np.repeat(self.scatter.dispersion, len(self.fits))
        if settings.folds:
            streams = [study.random("folds", *key.values()) for key in self.keys]
            laws = study.laws.values()
            errors = cross_validate(laws, self.observed, settings.origin, settings.folds, streams)
            table = table.assign(**{name: error.ravel() for name, error in errors.items()})
        return table[[*keys_of(table), *COMPARED, *_FURTHER]]

    def goodness(self) -> pd.DataFrame:
        return goodness_of_fit(self.keys, self.fits, self.scatter)


def compare(study: Study[Settings]) -> pd.DataFrame:
    """The comparison alone, for all of the study's schedules, with its cautions as warnings."""
    if study.settings.single_lives:
        table = lives.compare(study)
        return table[[*keys_of(table), *COMPARED]]
    rows, tables, goodness = study_rows(study), [], []
    with progress(rows.groupby(keys_of(rows)).ngroups, "schedule") as bar:
        for keys, observed in schedule_batches(padded(rows, study.settings.ages.last)):
            comparison = Comparison(study, keys, observed)
            tables.append(comparison.table())
            goodness.append(comparison.goodness())
            bar(len(keys))
    fits = in_order(pd.concat(tables))
    report_failures(fits, study.place)
    for sentence in cautions(winners(rows, fits, pd.concat(goodness), study.laws)):
        warnings.warn(sentence, MortflowWarning, stacklevel=3)
    return fits[[*keys_of(rows), *COMPARED]]


def in_order(table: pd.DataFrame) -> pd.DataFrame:
    """Sorted by schedule, so that neither shards nor batches leave a trace."""
    return table.sort_values(keys_of(table), kind="stable", ignore_index=True)
