"""Read one data set and store it."""

import importlib
import json
import warnings
from pathlib import Path
from typing import Any

from mortflow.config.kinds import source_settings
from mortflow.errors import MortflowWarning
from mortflow.runs.logs import job_log
from mortflow.tables.artefacts import write_dataset

snakemake: Any

with job_log(snakemake.log[0]):
    given = json.loads(snakemake.params.settings)
    reader = importlib.import_module(f"mortflow.sources.{given['source']}")
    dataset = reader.read(source_settings(given["source"]).model_validate(given))
    for warning in dataset.about.warnings:
        warnings.warn(f"{snakemake.wildcards.dataset}: {warning}", MortflowWarning, stacklevel=1)
    write_dataset(dataset, Path(snakemake.output.dataset))
