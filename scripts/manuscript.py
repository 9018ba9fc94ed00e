"""Set an author's manuscript, with what it quotes of the run."""

from mortflow.runs.warm_start import hand_over

hand_over()

from pathlib import Path
from typing import Any

from mortflow.reports.manuscripts.building import build_manuscript
from mortflow.runs.receipts import recorded

snakemake: Any

with recorded(snakemake) as job:
    file, own_kinds = Path(job.given["file"]), map(Path, job.given["own_kinds"])
    target = Path(snakemake.output.pdf).with_suffix("")
    build_manuscript(file, target, job.given["studies"], own_kinds)
