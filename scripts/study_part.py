"""Compute one part of a study."""

import importlib
from pathlib import Path
from typing import Any

from mortflow.runs.logs import job_log
from mortflow.runs.orders import Order
from mortflow.tables.folders import write_part

snakemake: Any

with job_log(snakemake.log[0]):
    study = Order.from_json(snakemake.params.order).study()
    part = importlib.import_module(f"mortflow.studies.{study.settings.kind}.part")
    write_part(part.compute(study, **snakemake.params.arguments), Path(snakemake.output.folder))
