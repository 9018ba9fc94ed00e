"""Fit every model to some blocks of histories. Tables are cheaper to draw again than to keep."""

import pandas as pd

from mortflow.config.blocks import Blocks
from mortflow.studies.blocks import block_tables
from mortflow.studies.life_table_simulation.design import cases
from mortflow.studies.life_table_simulation.models import Experiment
from mortflow.studies.life_table_simulation.settings import Settings
from mortflow.studies.study import Study, Tables


def compute(study: Study[Settings], part: Blocks) -> Tables:
    experiments = map(Experiment.on, cases(study)[part.shard :: part.shards])
    return block_tables(experiments, part, _fit_block)


def _fit_block(experiment: Experiment, block: int) -> pd.DataFrame:
    frames = []
    for radix in experiment.case.radixes:
        tables = experiment.case.draw(radix, block)
        for model in experiment.models:
            frames.append(model.fit(tables).to_frame().assign(radix=radix))
    return pd.concat(frames, ignore_index=True)
