"""One job: a shard of the cohorts, or the closer look at a single one."""

import pandas as pd

from mortflow.config.study import Shard
from mortflow.fitting.back_test import first_held_out
from mortflow.fitting.comparison import cohort_batches, cohort_counts, one_cohort
from mortflow.studies.deceleration import example
from mortflow.studies.deceleration.cohorts import Cohorts
from mortflow.studies.deceleration.settings import CloserLook, Settings
from mortflow.studies.study import Study, Tables
from mortflow.tables.schedules import take_shard

_BATCH = 128


def study_counts(study: Study[Settings]) -> pd.DataFrame:
    return cohort_counts(study.datasets["dataset"], study.settings.ages, study.place)


def compute(study: Study[Settings], part: Shard | CloserLook) -> Tables:
    counts = study_counts(study)
    if isinstance(part, Shard):
        split = study.settings.held_out_from or first_held_out(counts)
        return _shard(study, take_shard(counts, part.shard, part.shards), split)
    key, observed = one_cohort(counts, part.example, f"{study.place}, example")
    one, repeats = Cohorts(study, [key], observed), part.repeats
    return {
        "example_rates": example.rates(one),
        "example_power": example.power_curves(one, repeats),
        "example_recovery": example.recovery(one, repeats),
        "example_overstatement": example.overstated(one, repeats),
    }


def _shard(study: Study[Settings], counts: pd.DataFrame, split: float) -> Tables:
    found = []
    for keys, observed in cohort_batches(counts, _BATCH):
        cohorts = Cohorts(study, keys, observed)
        found.append(
            {
                "tests": cohorts.tests(),
                "ageing_rates": cohorts.ageing_rates(),
                "levelling": cohorts.levelling(),
                "power": cohorts.power(),
                "weights": cohorts.weights(),
                "qx": cohorts.qx(),
                "back_test": cohorts.back_test(split),
                "checks": cohorts.checks(),
                "overstatement": cohorts.overstatement(),
            }
        )
    return {name: pd.concat([batch[name] for batch in found]) for name in next(iter(found), ())}
