"""Compare a run with the five papers."""

from typing import Any

from mortflow.replication.ledger import EMPTY, ledger, run_entries
from mortflow.reports.ledger_files import write_ledger
from mortflow.runs.receipts import recorded
from mortflow.runs.study_spec import finished_run

snakemake: Any

with recorded(snakemake) as job:
    write_ledger(ledger(run_entries(finished_run(job.given))) if job.given else EMPTY, job.folder)
