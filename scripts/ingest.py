"""Read one data set and store it."""

from mortflow.runs.warm_start import hand_over

hand_over()

import warnings
from pathlib import Path
from typing import Any

from mortflow.errors import MortflowWarning
from mortflow.runs.receipts import recorded
from mortflow.sources.registry import source_reader, source_settings
from mortflow.tables.artefacts import write_dataset

snakemake: Any

with recorded(snakemake) as job:
    given = job.given
    reader = source_reader(given["source"])
    dataset = reader.read(source_settings(given["source"]).model_validate(given))
    for warning in dataset.about.warnings:
        warnings.warn(f"{snakemake.wildcards.dataset}: {warning}", MortflowWarning, stacklevel=1)
    job.vintage = dataset.about.vintage
    write_dataset(dataset, Path(snakemake.output.dataset))
