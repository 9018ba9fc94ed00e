"""Build the life tables of a data set's cohorts."""

from mortflow.runs.warm_start import hand_over

hand_over()

from pathlib import Path
from typing import Any

from mortflow.lifetables.building import life_tables
from mortflow.runs.receipts import recorded
from mortflow.tables.artefacts import read_dataset, write_table

snakemake: Any

with recorded(snakemake):
    counts = read_dataset(Path(snakemake.input.dataset)).table
    # Whether a user's file holds cohorts' survivors is not known until it has been read.
    table = life_tables(counts) if "alive" in counts else counts.head(0)
    write_table(table, Path(snakemake.output.table))
