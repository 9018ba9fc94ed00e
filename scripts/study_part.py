"""Compute one part of a study."""

from pathlib import Path
from typing import Any

from mortflow.runs.orders import Order
from mortflow.runs.receipts import recorded
from mortflow.studies.kinds import BUILT_IN
from mortflow.tables.folders import write_part

snakemake: Any

with recorded(snakemake.params.job, snakemake.log[0]):
    study = Order.from_json(snakemake.params.order).study()
    part = BUILT_IN[study.settings.kind]
    write_part(part.compute(study, snakemake.params.arguments), Path(snakemake.output.folder))
