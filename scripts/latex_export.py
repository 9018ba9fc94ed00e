"""Export a run's numbers, tables and references as LaTeX."""

from pathlib import Path
from typing import Any

from mortflow.reports.latex import write_latex
from mortflow.runs.orders import Order
from mortflow.runs.receipts import recorded
from mortflow.tables.run import Run

snakemake: Any

with recorded(snakemake.params.job, snakemake.log[0]):
    results = [Order.from_json(order).results() for order in snakemake.params.orders]
    run = Run(Path(snakemake.output[0]).parent, results, snakemake.params.datasets)
    write_latex(run)
