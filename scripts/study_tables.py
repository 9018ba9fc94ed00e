"""Summarise a study's parts as its tables."""

from mortflow.runs.warm_start import hand_over

hand_over()

from pathlib import Path
from typing import Any

from mortflow.runs.receipts import recorded
from mortflow.runs.study_spec import StudySpec
from mortflow.tables.folders import TableFolder, write_declared
from mortflow.tables.made_tables import write_exports

snakemake: Any

with recorded(snakemake) as job:
    spec = StudySpec(**job.given, seed=job.seed)
    study = spec.checked_study()
    parts = [TableFolder(Path(folder)) for folder in snakemake.input.parts]
    folder = Path(snakemake.output[0]).parent
    with spec.kind.answering_for("summarise"):
        write_declared(
            spec.kind.summarise(study, parts), [folder / file for file in study.settings.tables()]
        )
    write_exports(study.name, study.settings, study.datasets, folder)
