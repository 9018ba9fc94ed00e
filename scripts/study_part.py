"""Compute one part of a study."""

from mortflow.runs.warm_start import hand_over

hand_over()

from pathlib import Path
from typing import Any

from mortflow.runs.receipts import recorded
from mortflow.runs.study_spec import StudySpec
from mortflow.tables.folders import write_part

snakemake: Any

with recorded(snakemake) as job:
    spec = StudySpec(**job.given, seed=job.seed)
    study = spec.checked_study()
    with spec.kind.answering_for("compute"):
        write_part(spec.kind.compute(study, spec.typed_part()), Path(snakemake.output.folder))
