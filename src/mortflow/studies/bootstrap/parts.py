"""Refit the law to some blocks of drawn tables."""

import pandas as pd

from mortflow.config.blocks import Blocks
from mortflow.fitting.refits import refit
from mortflow.studies.blocks import block_tables, table_at
from mortflow.studies.bootstrap.design import Case, cases
from mortflow.studies.bootstrap.settings import Settings
from mortflow.studies.study import Study, Tables
from mortflow.tables.schedules import take_shard


def compute(study: Study[Settings], part: Blocks) -> Tables:
    table = take_shard(table_at(study, study.settings.ages), part.shard, part.shards)
    fitted = [case for case in cases(study, table) if case.status != "failed"]
    return block_tables(fitted, part, _fit_block)


def _fit_block(case: Case, block: int) -> pd.DataFrame:
    return refit(case.law, case.draw(block), case.objective, case.origin, case.estimate).to_frame()
