"""One job: a share of the schedules. The years of a surface stay together."""

from mortflow.config.study import Shard
from mortflow.graduating.experience import counts_of
from mortflow.graduating.tables import gathered, graduations
from mortflow.studies.graduation.settings import Settings
from mortflow.studies.graduation.suitability import standard_of
from mortflow.studies.study import Study, Tables
from mortflow.tables.schedules import SERIES, keys_of


def compute(study: Study[Settings], part: Shard) -> Tables:
    settings = study.settings
    counts = counts_of(study.datasets["dataset"], settings, study.place)
    together = keys_of(counts) if settings.each_year else SERIES
    share = counts[counts.groupby(together).ngroup() % part.shards == part.shard]
    tables, _ = gathered(graduations(share, settings, study.laws, standard_of(study)))
    return dict(tables)
