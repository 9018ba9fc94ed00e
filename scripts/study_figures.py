"""Draw a study's figures."""

import importlib
from pathlib import Path
from typing import Any

from mortflow.reports.figure_files import write_figures
from mortflow.runs.logs import job_log
from mortflow.runs.orders import Order

snakemake: Any

with job_log(snakemake.log[0]):
    results = Order.from_json(snakemake.params.order).results()
    drawing = importlib.import_module(f"mortflow.figures.{results.settings.kind}.drawing")
    write_figures(drawing.draw(results), Path(snakemake.output.folder))
