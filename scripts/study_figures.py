"""Draw a study's figures."""

import importlib
from pathlib import Path
from typing import Any

from mortflow.reports.figure_files import write_figures
from mortflow.runs.orders import Order
from mortflow.runs.receipts import recorded

snakemake: Any

with recorded(snakemake.params.job, snakemake.log[0]):
    results = Order.from_json(snakemake.params.order).results()
    drawing = importlib.import_module(f"mortflow.figures.{results.settings.kind}.drawing")
    write_figures(drawing.draw(results), Path(snakemake.output.folder))
