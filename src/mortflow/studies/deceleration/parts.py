"""One job: a shard of the schedules, or the closer look at a single one."""

import pandas as pd

from mortflow.config.study import Shard
from mortflow.fitting.back_test import first_held_out
from mortflow.fitting.comparable import one_schedule, present, schedule_batches
from mortflow.studies.deceleration import example
from mortflow.studies.deceleration.age_ranges import AgeRanges
from mortflow.studies.deceleration.analysis import Analysis
from mortflow.studies.deceleration.settings import CloserLook, Settings
from mortflow.studies.deceleration.suitability import study_counts
from mortflow.studies.study import Study, Tables
from mortflow.tables.schedules import take_shard

_BATCH = 128


def compute(study: Study[Settings], part: Shard | CloserLook) -> Tables:
    counts = study_counts(study)
    if isinstance(part, Shard):
        split = study.settings.held_out_from or first_held_out(present(counts))
        ranges = AgeRanges.of(counts, study.datasets["dataset"].table)
        return _shard(study, take_shard(counts, part.shard, part.shards), split, ranges)
    key, observed = one_schedule(counts, part.example, f"{study.place}, example")
    one, repeats = Analysis(study, [key], observed), part.repeats
    return {
        "example_rates": example.rates(one),
        "example_power": example.power_curves(one, repeats),
        "example_recovery": example.recovery(one, repeats),
        "example_overstatement": example.overstated(one, repeats),
    }


def _shard(study: Study[Settings], counts: pd.DataFrame, split: float, ranges: AgeRanges) -> Tables:
    found = []
    for keys, observed in schedule_batches(counts, _BATCH):
        batch = Analysis(study, keys, observed)
        found.append(
            {
                "tests": batch.tests(),
                "age_ranges": batch.age_ranges(ranges),
                "goodness_of_fit": batch.goodness_of_fit(),
                "ageing_rates": batch.ageing_rates(),
                "levelling": batch.levelling(),
                "power": batch.power(),
                "weights": batch.weights(),
                "qx": batch.qx(),
                "back_test": batch.back_test(split),
                "checks": batch.checks(),
                "overstatement": batch.overstatement(),
            }
        )
    return {name: pd.concat([batch[name] for batch in found]) for name in next(iter(found), ())}
