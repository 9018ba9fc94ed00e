"""Octavo, Ong Oh and Jos (2016): bias and precision of 18 Siler laws (Tables 2 and 3)."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from mortflow.replication.entry import Entry, Printed
from mortflow.replication.published import printed
from mortflow.studies.bootstrap.settings import Settings
from mortflow.tables.results import Results
from mortflow.tables.run import Run
from mortflow.tables.schedules import rows_of

_DRAWS, _RADIX, _GROUPS = 1000, 20_000, [0, 1, *range(5, 100, 5)]
_NO_TABLES = (
    "Fitted to the life tables of Cabigon (2009), which are not available. The published "
    "estimates are the input of the bootstrap."
)
_REGION_VI = (
    "The paper's row for Region VI is out of line with its others. Its a1, b1 and a2 are within "
    "4% of Region V's, yet their coefficients of variation are 20% to 25% larger, and its bias of "
    "a1 is over three times that of any other region. "
    "Large-sample theory agrees with our values."
)
_FROM_THE_TEXT = {
    "NCR": "0.959562",
    "ARMM": "0.928711",
    "Philippines": "0.943",
}
_WRONG_REGION = "The printed share is Region XIII's: exp(-a1/b1) of ARMM's own estimates is lower."


def entries(run: Run) -> Iterator[Entry]:
    figures = printed("octavo2016")
    laws: dict[str, dict[str, float]] = {}
    for figure in figures:
        if figure.column == "estimate":
            laws.setdefault(figure.row["life_table"], {})[figure.row["parameter"]] = figure.value
    ours: dict[str, pd.DataFrame] = {}
    for results in run.studies(Settings):
        ours = dict(_bootstraps(results, laws)) | ours
    for figure in figures:
        if figure.column in ("estimate", "loss"):
            yield figure.not_replicable(_NO_TABLES)
        elif figure.row["life_table"] in ours:
            yield _compare(figure, ours[figure.row["life_table"]])
    for name, text in _FROM_THE_TEXT.items():
        if name in ours:
            figure = Printed("octavo2016", "Section 3", f"share surviving immaturity, {name}", text)
            share = ours[name]["estimate"]["surviving_immaturity"]
            # The rounding of a1 and b1 moves the share by about as much again as its own.
            reason = _WRONG_REGION if name == "ARMM" else ""
            yield figure.compare(share, 2 * figure.rounding, reason=reason)


def _bootstraps(
    results: Results[Settings], laws: dict[str, dict[str, float]]
) -> Iterator[tuple[str, pd.DataFrame]]:
    """The schedules that were bootstrapped from a published law, as the paper did it."""
    if results.settings.law != "siler" or results.settings.histories < _DRAWS:
        return
    fits, estimates, rates = map(results.table, ("fits", "estimates", "rates"))
    alike = (fits["objective"] == "relative_squares") & (fits["radix"] == _RADIX)
    for _, fit in fits[alike & fits["population"].isin(laws)].iterrows():
        law, rows = laws[fit["population"]], rows_of(estimates, dict(fit)).set_index("quantity")
        if rows_of(rates, dict(fit))["age"].tolist() == _GROUPS and np.allclose(
            rows["estimate"][list(law)], list(law.values()), rtol=1e-6, atol=0
        ):
            yield fit["population"], rows


def _compare(figure: Printed, rows: pd.DataFrame) -> Entry:
    name = figure.row["parameter"]
    odd = figure.row["life_table"] == "Region VI" and name in ("a1", "b1", "a2")
    reason = _REGION_VI if odd else ""
    if figure.column == "cv":
        return figure.compare(rows["cv"][name], 0.2 * figure.value, reason=reason)
    noise = rows["std_error"][name] * math.sqrt(1 / _DRAWS + 1 / rows["draws"][name])
    return figure.compare(rows["bias"][name], 4 * noise + figure.rounding, reason=reason)
