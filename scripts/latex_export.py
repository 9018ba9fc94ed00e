"""Export a run's numbers, tables and references as LaTeX."""

from mortflow.runs.warm_start import hand_over

hand_over()

from typing import Any

from mortflow.reports.latex import write_latex
from mortflow.runs.receipts import recorded
from mortflow.runs.study_spec import finished_run

snakemake: Any

with recorded(snakemake) as job:
    write_latex(finished_run(job.given))
