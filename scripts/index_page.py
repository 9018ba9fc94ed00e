"""Write a run's index page."""

from mortflow.runs.warm_start import hand_over

hand_over()

from typing import Any

from mortflow.reports.index import write_index
from mortflow.runs.receipts import recorded
from mortflow.runs.study_spec import finished_run

snakemake: Any

with recorded(snakemake) as job:
    write_index(finished_run(job.given), with_life_tables=snakemake.params.cohorts)
