"""Compare a run with the five papers."""

from mortflow.runs.warm_start import hand_over

hand_over()

from typing import Any

from mortflow.replication.claims import claims, run_judgements
from mortflow.replication.ledger import EMPTY, ledger, run_entries
from mortflow.reports.ledger_files import write_ledger
from mortflow.runs.receipts import recorded
from mortflow.runs.study_spec import finished_run

snakemake: Any

with recorded(snakemake) as job:
    if job.given:
        run = finished_run(job.given)
        write_ledger(ledger(run_entries(run)), job.folder, claims(run_judgements(run)))
    else:
        write_ledger(EMPTY, job.folder)
