"""Write a run's manifest, and keep its results as a version."""

from mortflow.runs.warm_start import hand_over

hand_over()

from pathlib import Path
from typing import Any

from mortflow.runs.folder import conclude
from mortflow.runs.lock import working
from mortflow.runs.logs import job_log

snakemake: Any

with job_log(snakemake.log[0]), working():
    conclude(Path(snakemake.output.manifest).parent, snakemake.params.jobs)
