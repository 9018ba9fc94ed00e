"""Compare a run with the five papers."""

from pathlib import Path
from typing import Any

from mortflow.replication.ledger import EMPTY, ledger, run_entries
from mortflow.reports.ledger_files import write_ledger
from mortflow.runs.orders import Order
from mortflow.runs.receipts import recorded
from mortflow.tables.run import Run

snakemake: Any

with recorded(snakemake.params.job, snakemake.log[0]):
    results = [Order.from_json(order).results() for order in snakemake.params.orders]
    run = Run(Path(snakemake.output[0]).parent, results, snakemake.params.datasets)
    write_ledger(ledger(run_entries(run)) if snakemake.params.compared else EMPTY, run.folder)
