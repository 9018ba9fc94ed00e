"""Turn a study's notebook into its paper."""

from pathlib import Path
from typing import Any

from mortflow.reports.building import build_paper
from mortflow.runs.logs import job_log
from mortflow.runs.orders import Order

snakemake: Any

with job_log(snakemake.log[0]):
    build_paper(Path(snakemake.input.notebook), Order.from_json(snakemake.params.order).results())
