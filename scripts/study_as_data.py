"""Store one study's life tables as a data set for others."""

from mortflow.runs.warm_start import hand_over

hand_over()

from pathlib import Path
from typing import Any

from mortflow.runs.receipts import recorded
from mortflow.sources.study.life_tables import as_dataset
from mortflow.sources.study.settings import Settings
from mortflow.tables.artefacts import read_dataset, write_dataset

snakemake: Any

with recorded(snakemake) as job:
    first_hand = [read_dataset(Path(file)).about for file in snakemake.input.data]
    settings, table = Settings.model_validate(job.given["dataset"]), Path(snakemake.input.table)
    dataset = as_dataset(settings, table, job.given["origin"], next(iter(first_hand), None))
    write_dataset(dataset, Path(snakemake.output.dataset))
