"""Turn a study's notebook into its paper."""

from pathlib import Path
from typing import Any

from mortflow.reports.building import build_paper
from mortflow.runs.orders import Order
from mortflow.runs.receipts import recorded

snakemake: Any

with recorded(snakemake.params.job, snakemake.log[0]):
    build_paper(Path(snakemake.params.notebook), Order.from_json(snakemake.params.order).results())
