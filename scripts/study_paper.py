"""Turn a study's notebook into its paper."""

from mortflow.runs.warm_start import hand_over

hand_over()

from typing import Any

from mortflow.reports.building import build_paper
from mortflow.runs.receipts import recorded
from mortflow.runs.study_spec import StudySpec

snakemake: Any

with recorded(snakemake) as job:
    spec = StudySpec(**job.given, seed=job.seed)
    results = spec.results()
    build_paper(results.settings.notebook(spec.kind.notebook), results)
