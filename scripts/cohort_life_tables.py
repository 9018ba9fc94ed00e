"""Build the life tables of a data set's cohorts."""

from pathlib import Path
from typing import Any

from mortflow.lifetables.building import life_tables
from mortflow.runs.receipts import recorded
from mortflow.tables.artefacts import read_dataset, write_table

snakemake: Any

with recorded(snakemake):
    counts = read_dataset(Path(snakemake.input.dataset)).table
    write_table(life_tables(counts), Path(snakemake.output.table))
