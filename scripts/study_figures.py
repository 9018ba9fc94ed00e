"""Draw a study's figures."""

from pathlib import Path
from typing import Any

from mortflow.reports.figure_files import write_figures
from mortflow.runs.orders import Order
from mortflow.runs.receipts import recorded
from mortflow.studies.kinds import BUILT_IN

snakemake: Any

with recorded(snakemake.params.job, snakemake.log[0]):
    results = Order.from_json(snakemake.params.order).results()
    drawing = BUILT_IN[results.settings.kind]
    write_figures(drawing.draw(results), Path(snakemake.output.folder))
