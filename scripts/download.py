"""Download one file into the cache."""

from pathlib import Path
from typing import Any

from mortflow.runs.lock import one_download_at_a_time
from mortflow.runs.logs import job_log
from mortflow.sources.downloads.fetching import fetch

snakemake: Any

with job_log(snakemake.log[0]), one_download_at_a_time():
    list(fetch([Path(snakemake.output.file)]))
