"""Export a run's numbers, tables and references as LaTeX."""

from pathlib import Path
from typing import Any

from mortflow.reports.latex import write_latex
from mortflow.runs.logs import job_log
from mortflow.runs.orders import Order
from mortflow.tables.run import Run

snakemake: Any

with job_log(snakemake.log[0]):
    results = [Order.from_json(order).results() for order in snakemake.params.orders]
    run = Run(Path(snakemake.output[0]).parent, results, snakemake.params.datasets)
    write_latex(run)
