"""Bring the README's figure and findings up to date."""

import json
from pathlib import Path
from typing import Any

from mortflow.reports.readme import write_readme
from mortflow.runs.logs import job_log
from mortflow.runs.study_spec import finished_run

snakemake: Any

with job_log(snakemake.log[0]):
    write_readme(finished_run(json.loads(snakemake.params.settings)), Path())
