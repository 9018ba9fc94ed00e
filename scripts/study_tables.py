"""Summarise a study's parts as its tables."""

from pathlib import Path
from typing import Any

from mortflow.runs.orders import Order
from mortflow.runs.receipts import recorded
from mortflow.studies.kinds import BUILT_IN
from mortflow.tables.folders import TableFolder, write_declared

snakemake: Any

with recorded(snakemake.params.job, snakemake.log[0]):
    study = Order.from_json(snakemake.params.order).study()
    summary = BUILT_IN[study.settings.kind]
    parts = [TableFolder(Path(folder)) for folder in snakemake.params.parts]
    write_declared(summary.summarise(study, parts), map(Path, snakemake.output))
