"""The product-limit estimator, with Greenwood's standard error (Puzey, sections 1.11 and 1.12)."""

import numpy as np

from mortflow.records.cells import CellRows
from mortflow.records.estimates import Outcome, RateEstimates
from mortflow.records.experience import Experience


def product_limit(experience: Experience) -> RateEstimates:
    """Undefined where part of the year is unobserved, unless deaths had left nobody before it."""
    steps = experience.steps
    starts = steps.cell_rows.starts
    rows = np.flatnonzero(steps.deaths)
    cell_rows = CellRows(np.diff(np.searchsorted(rows, starts), append=len(rows)))
    deaths, at_risk = steps.deaths[rows], steps.at_risk[rows]
    with np.errstate(divide="ignore", invalid="ignore"):
        h = -cell_rows.total(np.log1p(-deaths / at_risk))
        error = np.sqrt(cell_rows.total(deaths / (at_risk * (at_risk - deaths)))) / h

    estimates = RateEstimates.before_solving(experience.deaths, experience.exposure)
    cells = estimates.unsolved()
    estimates.fill(cells, h[cells], error[cells])

    def first(some_rows: np.ndarray) -> np.ndarray:
        """The first of these rows in or after each cell."""
        return np.append(some_rows, len(steps.time))[np.searchsorted(some_rows, starts)]

    emptied_first = first(rows[deaths == at_risk]) < first(np.flatnonzero(steps.at_risk == 0))
    estimates.rule_out(experience.has_gap & ~emptied_first, Outcome.GAP)
    return estimates
