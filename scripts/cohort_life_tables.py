"""Build the life tables of a data set's cohorts."""

from pathlib import Path
from typing import Any

from mortflow.lifetables.building import life_tables
from mortflow.runs.logs import job_log
from mortflow.tables.artefacts import read_dataset, write_table

snakemake: Any

with job_log(snakemake.log[0]):
    counts = read_dataset(Path(snakemake.input.dataset)).table
    write_table(life_tables(counts), Path(snakemake.output.table))
