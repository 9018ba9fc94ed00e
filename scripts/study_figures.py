"""Draw a study's figures."""

from mortflow.runs.warm_start import hand_over

hand_over()

from pathlib import Path
from typing import Any

from mortflow.reports.figure_files import write_figures
from mortflow.runs.receipts import recorded
from mortflow.runs.study_spec import StudySpec

snakemake: Any

with recorded(snakemake) as job:
    spec = StudySpec(**job.given, seed=job.seed)
    results = spec.results()
    with spec.kind.answering_for("draw"):
        write_figures(spec.kind.draw(results), Path(snakemake.output.folder))
