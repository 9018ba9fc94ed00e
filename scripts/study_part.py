"""Compute one part of a study."""

import importlib
from pathlib import Path
from typing import Any

from mortflow.runs.orders import Order
from mortflow.runs.receipts import recorded
from mortflow.tables.folders import write_part

snakemake: Any

with recorded(snakemake.params.job, snakemake.log[0]):
    study = Order.from_json(snakemake.params.order).study()
    part = importlib.import_module(f"mortflow.studies.{study.settings.kind}.part")
    write_part(part.compute(study, **snakemake.params.arguments), Path(snakemake.output.folder))
