"""Bring the README's figure and findings up to date."""

from pathlib import Path
from typing import Any

from mortflow.reports.readme import write_readme
from mortflow.runs.logs import job_log
from mortflow.runs.orders import Order
from mortflow.tables.run import Run

snakemake: Any

with job_log(snakemake.log[0]):
    results = [Order.from_json(order).results() for order in snakemake.params.orders]
    write_readme(Run(Path(snakemake.input[0]).parent, results), Path())
