"""From each cohort's fits to the tables across cohorts."""

import warnings

import numpy as np
import pandas as pd

from mortflow.errors import MortflowWarning
from mortflow.studies.model_selection.comparing import in_order
from mortflow.studies.model_selection.settings import Settings
from mortflow.studies.model_selection.support import clusters, support, with_ranks
from mortflow.studies.model_selection.survivors import study_counts
from mortflow.studies.study import PartTables, Study, Tables, gather
from mortflow.tables.schedules import keys_of

LATER = 15
"""Cohorts' sizes are also given this many years after the first age, as in Feehan's Table 2."""


def summarise(study: Study[Settings], parts: PartTables) -> Tables:
    fits = with_ranks(in_order(gather(parts, "fits")))
    variants = in_order(gather(parts, "variants").sort_values("variant", kind="stable"))
    if failed := (fits["status"] == "failed").sum():
        message = f"{study.place}: {failed} fits failed, and are left out of the summaries."
        warnings.warn(message, MortflowWarning, stacklevel=1)
    return {
        "fits": fits,
        "parameters": in_order(gather(parts, "parameters")),
        "support": support(fits, variants),
        "populations": _populations(study_counts(study), study.settings.ages.first),
        "clusters": clusters(fits),
        "variants": variants,
        **{
            name: gather(parts, name)
            for name in ("example_rates", "example_profiles", "downsampling")
        },
    }


def _populations(counts: pd.DataFrame, first_age: int) -> pd.DataFrame:
    keys = keys_of(counts)
    late = counts["alive"].where(counts["age"] == first_age + LATER, 0)
    each = (
        counts.assign(late=late)
        .groupby(keys, as_index=False)
        .agg(
            first=("alive", "first"),
            late=("late", "sum"),
            other=("other_alive", "first"),
            deaths=("deaths", "sum"),
        )
    )
    each["born"] = each.get("cohort", np.nan)
    return each.groupby("population", as_index=False).agg(
        first_cohort=("born", "min"),
        last_cohort=("born", "max"),
        cohorts=("first", "size"),
        mean_size=("first", "mean"),
        mean_size_15_years_on=("late", "mean"),
        mean_size_by_other_count=("other", "mean"),
        smallest=("first", "min"),
        largest=("first", "max"),
        deaths=("deaths", "sum"),
    )
