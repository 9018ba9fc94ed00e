"""Summarise a study's parts as its tables."""

from pathlib import Path
from typing import Any

from mortflow.runs.receipts import recorded
from mortflow.runs.study_spec import StudySpec
from mortflow.tables.folders import TableFolder, write_declared

snakemake: Any

with recorded(snakemake) as job:
    spec = StudySpec(**job.given, seed=job.seed)
    study = spec.checked_study()
    parts = [TableFolder(Path(folder)) for folder in snakemake.input.parts]
    with spec.kind.answering_for("summarise"):
        write_declared(spec.kind.summarise(study, parts), map(Path, snakemake.output))
