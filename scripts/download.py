"""Download one file into the cache."""

from pathlib import Path
from typing import Any

from mortflow.runs.logs import job_log
from mortflow.sources.downloads.fetching import fetch

snakemake: Any

with job_log(snakemake.log[0]):
    list(fetch([Path(snakemake.output.file)]))
